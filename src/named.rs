//! Enums that users choose by name, in a flag or a Python keyword.

use crate::error::{Error, Result};

pub(crate) trait Named: Copy + Send + Sync + 'static {
    /// Every value, in the order in which help and errors list them.
    const VALUES: &[Self];

    fn name(self) -> &'static str;

    /// The value called `text`, or an error that lists the names which `option` takes.
    fn parse(option: &str, text: &str) -> Result<Self> {
        let values = Self::VALUES.iter().copied();
        values.clone().find(|value| value.name() == text).ok_or_else(|| {
            let names = values.map(Self::name).collect::<Vec<_>>().join(", ");
            Error::Invalid(format!("{option} must be one of {names}, not {text:?}"))
        })
    }
}
