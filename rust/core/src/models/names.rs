//! The list of the models by name, and the dispatch from a name to its type.

use super::evaluate::{AnyEvaluator, Evaluator};
use super::model::{Capabilities, Model};
use super::outcome::Detail;
use crate::Result;
use crate::control::Control;
use crate::error::choose;
use crate::noise::Channel;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModelName {
    Bound,
    Pauli,
    Joint,
    Twirled,
}

/// Runs `$body` with `$model` bound to the model that a [`ModelName`] names. Given a second
/// arm, a model that cannot be searched takes that one.
#[macro_export]
macro_rules! with_model {
    ($name:expr, $model:ident => $body:expr) => {
        $crate::with_model!($name, $model => $body, $model => $body)
    };
    ($name:expr, $model:ident => $body:expr, $unsearchable:pat => $otherwise:expr) => {{
        use $crate::models::{ModelName as Name, bound, joint, pauli, twirled};
        match $name {
            Name::Bound => {
                let $model = &bound::BoundModel;
                $body
            }
            Name::Pauli => {
                let $model = &pauli::PauliModel;
                $body
            }
            Name::Joint => {
                let $unsearchable = &joint::JointModel;
                $otherwise
            }
            Name::Twirled => {
                let $model = &twirled::TwirledModel::default();
                $body
            }
        }
    }};
}

type Work<'a> = Box<dyn FnOnce(&dyn AnyEvaluator) + 'a>;

impl ModelName {
    pub const NAMES: [(&str, Self); 4] = [
        ("bound", Self::Bound),
        ("pauli", Self::Pauli),
        ("joint", Self::Joint),
        ("twirled", Self::Twirled),
    ];

    pub fn named(name: &str) -> Result<Self> {
        choose("model", name, &Self::NAMES)
    }

    pub fn capabilities(self) -> Capabilities {
        fn of<M: Model>(_: &M) -> Capabilities {
            M::CAPABILITIES
        }
        with_model!(self, model => of(model))
    }

    /// Calls `work` with an [`Evaluator`] of this model that has the other arguments as its fields.
    pub fn with_evaluator<T>(
        self,
        control: &Control,
        detail: Detail,
        inputs: &[Channel],
        work: impl FnOnce(&dyn AnyEvaluator) -> T,
    ) -> T {
        let mut result = None;
        self.lend_evaluator(control, detail, inputs, Box::new(|own| result = Some(work(own))));
        result.expect("the work was called")
    }

    /// It has no type parameter, so each model's evaluator is compiled here, and not again in a
    /// crate that calls it.
    fn lend_evaluator(self, control: &Control, detail: Detail, inputs: &[Channel], work: Work) {
        with_model!(self, model => work(&Evaluator { model, control, detail, inputs }))
    }
}

impl fmt::Display for ModelName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        Self::NAMES
            .iter()
            .filter(|named| named.1 == *self)
            .try_for_each(|named| f.write_str(named.0))
    }
}
