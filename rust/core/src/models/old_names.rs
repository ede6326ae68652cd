//! The former names of some methods, for callers that have not yet taken the new ones.

use super::Stage;
use crate::Result;
use crate::control::Control;
use crate::tables::Tabulated;
use crate::tables::enumerator::Enumerator;

impl Stage {
    pub fn hasty(self) -> Self {
        self.with_minimal_effort()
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
