//! Gives libFuzzer the targets of `tests/damage`. Run them with `make fuzz`.

#[path = "../../tests/damage/command.rs"]
mod command;
#[allow(dead_code)]
#[path = "../../tests/query/oracle/mod.rs"]
mod oracle;
#[path = "../../tests/damage/targets/mod.rs"]
pub mod targets;

use command::*;

/// Writes the seeds of `target` into the folder that `QSI_FUZZ_CORPUS` names, if it is set.
pub fn sow(target: &targets::Target) {
    let Some(folder) = std::env::var_os("QSI_FUZZ_CORPUS") else { return };
    for (number, seed) in (target.seeds)().into_iter().enumerate() {
        std::fs::write(std::path::Path::new(&folder).join(format!("seed-{number}")), seed).unwrap();
    }
}

/// Makes the binary a fuzzer for the target of this name.
#[macro_export]
macro_rules! fuzz {
    ($name:ident) => {
        use $crate::targets::$name::TARGET;
        libfuzzer_sys::fuzz_target!(init: $crate::sow(&TARGET), |input: &[u8]| (TARGET.run)(input));
    };
}
