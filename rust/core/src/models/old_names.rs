//! The former names of some methods, for callers that have not yet taken the new ones.

use super::Stage;
use super::faults::{MaskedErrors, NoisyCode};
use super::twirled::{GridSums, TwirledRows};
use crate::Result;
use crate::codes::Code;
use crate::control::Control;
use crate::tables::Tabulated;
use crate::tables::enumerator::Enumerator;

impl Stage {
    pub fn hasty(self) -> Self {
        self.with_minimal_effort()
    }
}

impl NoisyCode {
    pub fn overlooked(&self, weight: usize, control: &Control) -> Result<Option<&MaskedErrors>> {
        self.masked_errors(weight, control)
    }
}

impl TwirledRows {
    #[inline]
    pub fn spread(&self) -> f64 {
        self.depolarization()
    }

    pub fn deepen(
        &self,
        code: &Code,
        control: &Control,
        worth: impl Fn(usize, &GridSums) -> bool,
    ) -> Result<GridSums> {
        self.converged_sums(code, control, worth)
    }
}

impl GridSums {
    pub fn is_settled(&self) -> bool {
        self.is_converged()
    }
}

impl Tabulated {
    #[inline]
    pub fn light_totals(&self, control: &Control) -> Result<&Enumerator<3>> {
        self.truncated_totals(control)
    }

    #[inline]
    pub fn light_classes(&self, control: &Control) -> Result<&Enumerator<4>> {
        self.truncated_classes(control)
    }
}
