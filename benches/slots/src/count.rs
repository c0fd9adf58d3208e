//! Adds up the instructions of one invocation.

/// These run at a quarter of the rate.
const SLOW: [&str; 11] = [
    "v_exp_",
    "v_log_",
    "v_rcp_",
    "v_rsq_",
    "v_sqrt_",
    "v_sin_",
    "v_cos_",
    "v_mul_lo_u32",
    "v_mul_hi_u32",
    "v_mul_hi_i32",
    "v_mad_u64_u32",
];

/// These go through the vector memory unit.
const GLOBAL: [&str; 4] = ["buffer_load", "buffer_store", "global_", "image_"];

#[derive(Debug, Default)]
pub struct Cost {
    pub slots: u32,
    pub accesses: u32,
}

impl Cost {
    /// Both arms of every branch count. `turns` is how often loops run, from the outermost inwards.
    pub fn of(code: &str, turns: &[u32]) -> Result<Self, String> {
        let lines =
            Vec::from_iter(code.lines().map(|line| line.split(';').next().unwrap_or("").trim()));
        // A loop runs from a label to the last branch back to it.
        let loops = Vec::from_iter(lines.iter().enumerate().filter_map(|(start, line)| {
            let label = line.strip_suffix(':')?;
            let returns =
                |line: &&str| line.contains("branch") && line.split(' ').any(|word| word == label);
            Some(start..=start + lines[start..].iter().rposition(returns)?)
        }));
        let mut cost = Self::default();
        for (i, line) in lines.iter().enumerate() {
            let depth = loops.iter().filter(|lines| lines.contains(&i)).count();
            let turns =
                turns.get(..depth).ok_or("the kernel has a loop whose turns are not listed")?;
            let (times, is_one_of) = (turns.iter().product::<u32>(), |names: &[&str]| {
                names.iter().any(|name| line.starts_with(name))
            });
            if line.starts_with("v_") {
                cost.slots += times * if is_one_of(&SLOW) { 4 } else { 1 };
            } else if is_one_of(&GLOBAL) {
                cost.accesses += times;
            }
        }
        match cost.slots {
            0 => Err("the driver's listing has no instruction that is known".to_owned()),
            _ => Ok(cost),
        }
    }
}
