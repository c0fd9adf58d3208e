//! `tristim info`

use crate::common::{Failure, Outcome};

#[derive(clap::Args)]
pub(crate) struct Args {}

pub(crate) fn run(_: &Args, _: &mut impl std::io::Write) -> Outcome {
    Err(Failure::Failed("this build reads no files".to_owned()))
}
