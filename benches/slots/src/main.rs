//! Counts what kernels cost in the machine code of an AMD card. `benches/run slots` runs it, and
//! docs/performance.md gives the method. It fails if a kernel is over its budget or spills registers.
//!
//! With an argument, it prints the machine code of the kernels that have that text in their names.

#[expect(dead_code, reason = "nothing is run here")]
#[path = "../../../src/bin/tristim/bench/case.rs"]
mod case;
mod count;
mod driver;
#[path = "../../card/modelled.rs"]
mod modelled;
#[expect(dead_code, reason = "nothing is timed here")]
#[path = "../../../src/bin/tristim/bench/timing.rs"]
mod timing;

use std::error::Error;
use std::process::ExitCode;

use case::{CaseEnd, Operation, Storage};
use count::Cost;
use driver::Driver;
use modelled::{Held, Modelled};
use tristim::Conversion;
use tristim::kernel::{Dispatch, End, Kernel, Limits, Place, Stage};

const SIZE: [u32; 2] = [3840, 2160];

fn end(end: &CaseEnd, held: Held) -> (End, Place) {
    let (texture, buffer) =
        (Place::texture(SIZE[0], SIZE[1]), Place::buffer(128 << 20, SIZE[0], SIZE[1]));
    match (end.storage, held) {
        (Storage::Pixels(format), Held::Buffer) => (End::buffer(format), buffer),
        (Storage::Frame(layout, coding), Held::Buffer) => {
            (End::buffer_planes(layout, coding), buffer)
        }
        (Storage::Frame(layout, coding), Held::Textures(texels)) => {
            (End::planes(texels[0], layout, coding), texture)
        }
        (_, Held::Textures(texels)) => (End::texture(texels[0]), texture),
        (_, Held::StorageTexture(texel)) => (End::storage_texture(texel), texture),
    }
}

fn build(Modelled { case, held, .. }: &Modelled) -> tristim::Result<(Vec<Dispatch>, Kernel)> {
    let ((input, read), (output, written)) =
        (end(&case.source, held[0]), end(&case.target, held[1]));
    let conversion = Conversion::new(case.source.space.clone(), case.target.space.clone());
    let (kernel, inputs) = match &case.task {
        Operation::Convert(options, _) => {
            (Kernel::new(&conversion.with_options(options.clone()), input, output)?, 1)
        }
        Operation::Compare(it) => {
            (Kernel::difference(it, [input; 2], output, &Limits::default())?, 2)
        }
        Operation::Measure => unreachable!("no row measures"),
    };
    Ok((kernel.dispatches(&vec![read; inputs], written)?, kernel))
}

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let (driver, shown) = (Driver::open()?, std::env::args().nth(1));
    println!("{}, for each pixel of {}x{}\n", driver.name, SIZE[0], SIZE[1]);
    println!("{:70}Slots  Budget  Loads and stores  Registers  Spills", "Kernel");
    let mut code = ExitCode::SUCCESS;
    for row in modelled::all()? {
        let Modelled { name, slots: budget, accesses: most, turns, .. } = row;
        if shown.as_ref().is_some_and(|text| !name.contains(text)) {
            continue;
        }
        let (dispatches, kernel) = build(&row)?;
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
        println!("{name:70}{slots:5.0}{budget:8}{accesses:18.1}{registers:11}{spills:8}");
        if slots.round_ties_even() > f64::from(budget)
            || accesses.round() > f64::from(most)
            || spills > 0
        {
            eprintln!("error: that kernel is over its budget");
            code = ExitCode::FAILURE;
        }
    }
    Ok(code)
}
