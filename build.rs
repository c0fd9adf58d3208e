//! Tells the CPU back end whether it is being optimised: see `src/cpu/mod.rs`.
//! For `scripts/test-fast-math`, it puts `src/fast_math` in that back end's place.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(optimised, fast_math)");
    if std::env::var("OPT_LEVEL").is_ok_and(|level| level != "0") {
        println!("cargo::rustc-cfg=optimised");
    }
    println!("cargo::rerun-if-env-changed=TRISTIM_FAST_MATH");
    if std::env::var_os("TRISTIM_FAST_MATH").is_some() {
        println!("cargo::rustc-cfg=fast_math");
    }
}
