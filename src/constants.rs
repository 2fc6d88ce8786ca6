//! The constants of `glsl/include/sward/constants.glsl`, which explains them.

include!(concat!(env!("OUT_DIR"), "/constants.rs"));
