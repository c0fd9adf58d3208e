//! `tristim convert`

use crate::common::{Failure, Outcome};

#[derive(clap::Args)]
pub(crate) struct Args {}

pub(crate) fn run(_: &Args) -> Outcome {
    Err(Failure::Failed("this build reads no files".to_owned()))
}
