//! The rows that check results.

use std::time::Instant;

use serde_json::json;

use crate::parts::{Allowance, Kit, Row};
use crate::process::output;
use crate::report::{Outcome, skipped};

pub(crate) fn programs() -> Vec<Row> {
    let program = |name: &'static str, arguments: &'static [&str]| {
        move |kit: &Kit, allowance: Allowance| {
            let mut command = kit.command(kit.file(name));
            // The example's sheet of channels is worth a look, so it goes beside the report.
            command.args(arguments).current_dir(&kit.folder);
            let lines = output(command, allowance.deadline)?;
            match lines.iter().any(|line| line.starts_with("Running on the CPU")) {
                true => Err(lines.join("\n")),
                false => Ok(json!({ "summary": lines.last(), "output": lines })),
            }
        }
    };
    let codes = "rendering::every_code_survives_an_srgb_texture::gpu";
    vec![
        Row::new("all 256 codes of an sRGB texture", |kit, allowance| test(kit, codes, allowance)),
        Row::new("verify", program("tristim", &["verify", "--backend", "gpu"])),
        Row::new("the headless example", program("headless", &[])),
    ]
}

pub(crate) fn tests(kit: &Kit, deadline: Instant) -> Result<Vec<Row>, String> {
    let mut command = kit.command(kit.file("tests"));
    // With this variable, the list is made without a search for an adapter.
    command.args(["--list", "::gpu"]).env("TRISTIM_REQUIRE_GPU", "1");
    let row = |name: String| Row::new(name.clone(), move |kit, it| test(kit, &name, it));
    let lines = output(command, deadline)?.into_iter();
    Ok(lines.filter_map(|line| line.strip_suffix(": test").map(String::from)).map(row).collect())
}

fn test(kit: &Kit, name: &str, Allowance { deadline, .. }: Allowance) -> Outcome {
    let mut command = kit.command(kit.file("tests"));
    command.args(["--exact", name]).env("TRISTIM_COMMAND", kit.file("tristim"));
    let said = output(command, deadline)?.join("\n");
    if said.contains(" 1 passed;") {
        Ok(json!({ "summary": "passed" }))
    } else if said.contains(" 1 ignored;") {
        skipped("it needs a feature of the adapter, or a program, that is missing")
    } else {
        Err(format!("it did not run\n{said}"))
    }
}
