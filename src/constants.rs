//! The constants of `glsl/include/sward/constants.glsl`, which explains them.
#![allow(dead_code, reason = "some are used by the shaders alone")]

include!(concat!(env!("OUT_DIR"), "/constants.rs"));
