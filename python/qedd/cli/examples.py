"""The example with which each command's help ends."""

# For each command, what an example does and how it is typed.
EXAMPLES = {
    "search": {
        "From an error of 1% to 1e-12, with 30 qubits at each node": (
            "qedd search --input-error 1% --buffer 30"
        ),
        "The best that 3 qubits and noisy gates can do for a fidelity of 0.9": (
            "qedd search --fidelity 0.9 --buffer 3 --gate-noise 1% --target lowest"
        ),
    },
    "evaluate": {
        "Two levels with noisy gates, on pairs with a fidelity of 0.95": (
            'qedd evaluate "[2,1,2]_X -> [[4,2,2]]" --fidelity 0.95 --gate-noise 0.1%'
        ),
    },
    "frontier": {
        "What more qubits gain, up to 20 at each node": (
            "qedd frontier --input-error 1% --max-buffer 20"
        ),
    },
    "adaptive": {
        "From an error of 1% to 1e-6, with 20 qubits at each node": (
            "qedd adaptive --input-error 1% --buffer 20 --target 1e-6 --precision 5%"
        ),
    },
    "circuit": {
        "Save one level as a circuit": (
            'qedd circuit "[[4,2,2]]" --input-error 1% --out protocol.stim'
        ),
    },
    "plan": {
        "A link of 100,000 pairs a second, and 20,000 qubits at each node": (
            "qedd plan --bell-error 1% --bell-rate 100kHz --qubits 20000"
        ),
    },
    "boost": {
        "Nine pairs in patches of distance 5": (
            "qedd boost --bell-error 1% --side 3 --distance 5 --min-acceptance 0.8"
        ),
    },
    "sweep": {
        "Five errors from 1% to 5%, each with two buffers": (
            "qedd sweep --input-error 1%:5%:5 --buffer 10,20 --out runs.parquet"
        ),
    },
    "codes": {
        "List the codes that take 8 pairs": "qedd codes --n 8",
        "Show the checks of one code": 'qedd codes "[[4,2,2]]"',
    },
    "design": {
        "A code that turns 8 pairs into 3, for errors that are nearly all Z": (
            "qedd design 8 3 --input-error 1% --bias 100 --steps 20000 --out code.txt"
        ),
    },
    "compare": {
        "The pairs that each scheme spends, in 10 logical qubits": (
            "qedd compare --bell-error 1% --buffer 10 --quick"
        ),
        "The rate of each scheme, in 5,000 physical qubits": (
            "qedd compare --bell-error 1% --qubits 5000 --target 1e-6 --quick"
        ),
    },
    "reproduce": {"Write everything into a folder named paper": "qedd reproduce paper"},
}


def epilog(command: str) -> str:
    """Click does not wrap a paragraph that starts with a line of \\b."""
    return "\n\n".join(
        f"Example. {purpose}:\n\n\b\n{typed}" for purpose, typed in EXAMPLES[command].items()
    )
