//! Times and logs the stages of a run.

use crate::error::Result;
use crate::progress::Stage;
use serde_json::{Map, Value};
use std::time::Instant;

/// The seconds spent in each stage, in the order in which they first ran.
#[derive(Clone, Debug, Default)]
pub(super) struct Stopwatch(pub Vec<(String, f64)>);

impl Stopwatch {
    pub(super) fn time<T>(&mut self, stage: Stage, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let stage = stage.key();
        let _span = tracing::info_span!("stage", name = stage).entered();
        let start = Instant::now();
        let result = work()?;
        crate::memory::release();
        let seconds = start.elapsed().as_secs_f64();
        tracing::info!("done in {seconds:.3} s");
        match self.0.iter_mut().find(|(name, _)| *name == stage) {
            Some((_, total)) => *total += seconds,
            None => self.0.push((stage.to_owned(), seconds)),
        }
        Ok(result)
    }

    pub(super) fn to_json(&self) -> Value {
        let total = ("total".to_owned(), self.0.iter().map(|(_, seconds)| seconds).sum());
        let entry = |(stage, seconds): &(String, f64)| {
            (stage.to_owned(), ((seconds * 1e6).round() / 1e6).into())
        };
        self.0.iter().chain([&total]).map(entry).collect::<Map<_, _>>().into()
    }
}
