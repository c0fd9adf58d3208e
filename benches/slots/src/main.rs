//! Counts what kernels cost in the machine code of an AMD card. `benches/run slots` runs it, and
//! docs/performance.md gives the method. It fails if a kernel is over its budget or spills registers.
//!
//! With an argument, it prints the machine code of the kernels that have that text in their names.

mod count;
mod driver;
mod rows;

use std::error::Error;
use std::process::ExitCode;

use count::Cost;
use driver::Driver;
use rows::{Row, SIZE};
use tristim::kernel::Stage;

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let (driver, shown) = (Driver::open()?, std::env::args().nth(1));
    println!("{}, for each pixel of {}x{}\n", driver.name, SIZE[0], SIZE[1]);
    println!("{:62}Slots  Budget  Loads and stores  Registers  Spills", "Kernel");
    let mut code = ExitCode::SUCCESS;
    for Row { name, kernel, dispatches, budget, accesses: most, turns } in rows::all()? {
        if shown.as_ref().is_some_and(|text| !name.contains(text)) {
            continue;
        }
        let (mut slots, mut accesses, mut registers, mut spills) = (0.0, 0.0, 0, 0);
        for dispatch in dispatches {
            let stage = &kernel.stages()[dispatch.stage];
            let compiled = driver.compile(&kernel, stage)?;
            let invocations = match stage {
                Stage::Compute { .. } => {
                    dispatch.workgroups.iter().product::<u32>() * compiled.threads
                }
                Stage::Render { .. } => dispatch.scissor[2] * dispatch.scissor[3],
            };
            let share = f64::from(invocations) / f64::from(SIZE[0] * SIZE[1]);
            if shown.is_some() {
                println!("{}", compiled.code);
            }
            let cost = Cost::of(&compiled.code, turns)?;
            slots += share * f64::from(cost.slots);
            accesses += share * f64::from(cost.accesses);
            (registers, spills) = (registers.max(compiled.registers), spills + compiled.spills);
        }
        println!("{name:62}{slots:5.0}{budget:8}{accesses:18.1}{registers:11}{spills:8}");
        if slots.round() > f64::from(budget) || accesses.round() > f64::from(most) || spills > 0 {
            eprintln!("error: that kernel is over its budget");
            code = ExitCode::FAILURE;
        }
    }
    Ok(code)
}
