//! Gives the shared library the name under which CMake installs it.

fn main() {
    match std::env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("macos") => {
            println!("cargo::rustc-link-arg-cdylib=-Wl,-install_name,@rpath/libnodefill.1.dylib")
        }
        Ok("windows") => {}
        _ => println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libnodefill.so.1"),
    }
    println!("cargo::rerun-if-changed=build.rs");
}
