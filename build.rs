//! Sets `cfg(neon)` for the targets that get the NEON back end.
//!
//! Generates the C header, when the feature `header` is on. It goes to the path in `QSI_HEADER`, or else into Cargo's
//! output folder: never into the source tree unasked. `make header` updates `include/qsi.h`.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let target = |setting: &str| std::env::var(format!("CARGO_CFG_TARGET_{setting}")).unwrap_or_default();
    if target("ARCH") == "aarch64"
        && target("ENDIAN") == "little"
        && target("FEATURE").split(',').any(|feature| feature == "neon")
    {
        println!("cargo::rustc-cfg=neon");
    }
    #[cfg(feature = "header")]
    generate_header();
}

#[cfg(feature = "header")]
fn generate_header() {
    use std::{env, fs, path::PathBuf};

    println!("cargo::rerun-if-changed=cbindgen.toml");
    println!("cargo::rerun-if-changed=src/ffi");
    println!("cargo::rerun-if-env-changed=QSI_HEADER");

    let config = cbindgen::Config::from_file("cbindgen.toml").expect("reading cbindgen.toml");
    let bindings = cbindgen::Builder::new().with_config(config).with_src("src/ffi/mod.rs").generate();
    let mut generated = Vec::new();
    bindings.expect("parsing src/ffi").write(&mut generated);

    let header = tidy(&String::from_utf8_lossy(&generated));
    let default_path = || PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR")).join("qsi.h");
    fs::write(env::var_os("QSI_HEADER").map_or_else(default_path, PathBuf::from), header).expect("writing the header");
}

/// Makes cbindgen's output read more like C that a person wrote.
#[cfg(feature = "header")]
fn tidy(generated: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    // Fences are there only to keep rustdoc from running an example.
    for line in generated.lines().filter(|line| !line.starts_with(" * ```")) {
        match &mut lines[..] {
            // A comment of one line takes its `/**` and `*/` onto that line, if the result fits 120 columns.
            [.., opening, text] if opening.trim() == "/**" && line.trim() == "*/" && text.len() <= 116 => {
                *opening = format!("{opening}{} */", &text.trim_start()[1..]);
                lines.pop();
            }
            _ if line.starts_with("typedef struct") => lines.push(line.to_owned()),
            _ => lines.push(line.replace("struct qs_", "qs_")),
        }
    }
    lines.join("\n") + "\n"
}
