//! A few lower bounds on what the rest of a plan costs, none of which covers another.

const MOST: usize = 6;

/// What some stages do to a ledger with one output.
#[derive(Clone, Copy, Debug, Default)]
pub struct Way {
    /// On the overhead and the volume so far.
    pub factor: f64,
    pub volume: f64,
    pub qubits: f64,
    /// The volume and the qubits in one number, by which ways are compared.
    pub price: f64,
}

/// By rising factor and falling price.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ways {
    all: [Way; MOST + 1],
    count: usize,
}

impl Ways {
    #[inline]
    pub fn all(&self) -> &[Way] {
        &self.all[..self.count]
    }

    /// Where there are too many, the closest two give way to one that covers both.
    #[inline]
    pub fn add(&mut self, way: Way) {
        let covers = |a: &Way, b: &Way| a.factor <= b.factor && a.price <= b.price;
        if self.all().iter().any(|own| covers(own, &way)) {
            return;
        }
        let first = self.all().iter().take_while(|own| own.factor < way.factor).count();
        let covered = self.all()[first..].iter().take_while(|own| covers(&way, own)).count();
        self.all.copy_within(first + covered..self.count, first + 1);
        (self.all[first], self.count) = (way, self.count + 1 - covered);
        if self.count > MOST {
            let gap = |&i: &usize| {
                let (a, b) = (self.all[i], self.all[i + 1]);
                ((1.0 - a.factor / b.factor) * (1.0 - b.price / a.price)).to_bits()
            };
            let i = (0..MOST).min_by_key(gap).unwrap_or(0);
            self.all[i + 1].factor = self.all[i].factor;
            self.all.copy_within(i + 1.., i);
            self.count -= 1;
        }
    }
}
