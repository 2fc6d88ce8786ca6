//! What every C call goes through: errors, panics, null pointers and sized structs.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

pub use ash::vk::{
    CommandBuffer as VkCommandBuffer, DescriptorSetLayout as VkDescriptorSetLayout, Device as VkDevice,
    DeviceMemory as VkDeviceMemory, Format as VkFormat, ImageLayout as VkImageLayout,
    ImageView as VkImageView, Instance as VkInstance, MemoryRequirements as VkMemoryRequirements,
    PhysicalDevice as VkPhysicalDevice, PipelineBindPoint as VkPipelineBindPoint,
    PipelineCache as VkPipelineCache, PipelineLayout as VkPipelineLayout, RenderPass as VkRenderPass,
    Result as VkResult, Viewport as VkViewport,
};

use super::results::*;
use crate::Error;
use crate::assets::FileError;
pub use crate::assets::Scene as SwardScene;
pub use crate::{
    Field as SwardField, Map as SwardMap, Mesh as SwardMesh, Points as SwardPoints, Texture as SwardTexture,
};

#[allow(non_camel_case_types, reason = "Vulkan's own name")]
pub type PFN_vkGetInstanceProcAddr = Option<ash::vk::PFN_vkGetInstanceProcAddr>;

pub struct Failure(pub SwardResult, pub String);

pub type Outcome<T = ()> = Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        use ash::vk::Result as Vulkan;
        let code = match &error {
            Error::Invalid { .. } => SWARD_ERROR_INVALID,
            Error::Unsupported(_) => SWARD_ERROR_UNSUPPORTED,
            Error::Vulkan {
                result: Vulkan::ERROR_OUT_OF_DEVICE_MEMORY | Vulkan::ERROR_OUT_OF_HOST_MEMORY,
                ..
            } => SWARD_ERROR_OUT_OF_MEMORY,
            Error::Vulkan { .. } => SWARD_ERROR_VULKAN,
            Error::StaleHandle(_) => SWARD_ERROR_STALE_HANDLE,
            Error::CallOrder(_) => SWARD_ERROR_CALL_ORDER,
        };
        Self(code, error.to_string())
    }
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        Self(SWARD_ERROR_FILE, error.to_string())
    }
}

pub fn invalid(name: &str, problem: impl Into<String>) -> Failure {
    Error::invalid(name, problem).into()
}

thread_local! {
    /// As `errno` is: the only state that is not in a handle.
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

pub fn last_error() -> *const c_char {
    LAST_ERROR.with_borrow(|message| message.as_ptr())
}

pub fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

/// Runs a call's body, and turns its error or its panic into a code and a message.
pub fn guard(body: impl FnOnce() -> Outcome) -> SwardResult {
    let Failure(code, message) = match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(())) => return SWARD_SUCCESS,
        Ok(Err(failure)) => failure,
        Err(_) => Failure(SWARD_ERROR_INTERNAL, "Sward has a bug: please report this".into()),
    };
    LAST_ERROR.set(c_string(&message));
    code
}

pub unsafe fn given<'a, T>(pointer: *const T, name: &str) -> Outcome<&'a T> {
    unsafe { pointer.as_ref() }.ok_or_else(|| invalid(name, "must not be NULL"))
}

pub unsafe fn given_mut<'a, T>(pointer: *mut T, name: &str) -> Outcome<&'a mut T> {
    unsafe { pointer.as_mut() }.ok_or_else(|| invalid(name, "must not be NULL"))
}

pub unsafe fn slice<'a, T>(pointer: *const T, count: usize, name: &str) -> Outcome<&'a [T]> {
    if count > isize::MAX as usize / size_of::<T>() {
        return Err(invalid(name, "is too long"));
    }
    if count == 0 {
        Ok(&[])
    } else {
        unsafe { given(pointer, name).map(|_| std::slice::from_raw_parts(pointer, count)) }
    }
}

pub unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Outcome<&'a str> {
    unsafe {
        given(pointer, name)
            .and_then(|_| CStr::from_ptr(pointer).to_str().map_err(|_| invalid(name, "must be UTF-8")))
    }
}

/// Stores what `make` gives, which is not called if there is nowhere to put it.
pub unsafe fn give<T>(out: *mut T, make: impl FnOnce() -> Outcome<T>) -> Outcome {
    if out.is_null() {
        return Err(invalid("out", "must not be NULL"));
    }
    make().map(|value| unsafe { out.write(value) })
}

/// The whole of a call that makes a handle. On failure the handle is null.
pub unsafe fn create<T>(out: *mut *mut T, make: impl FnOnce() -> Outcome<T>) -> SwardResult {
    guard(|| unsafe {
        give(out, || Ok(std::ptr::null_mut()))?;
        give(out, || make().map(|value| Box::into_raw(Box::new(value))))
    })
}

pub unsafe fn destroy<T>(handle: *mut T) {
    if !handle.is_null() {
        guard(|| {
            drop(unsafe { Box::from_raw(handle) });
            Ok(())
        });
    }
}

pub fn borrowed<T>(value: Option<&T>) -> *const T {
    value.map_or(std::ptr::null(), std::ptr::from_ref)
}

/// The enumerant that a C constant stands for.
pub fn choice<T: Copy>(all: &[T], value: u32, name: &str) -> Outcome<T> {
    all.get(value as usize)
        .copied()
        .ok_or_else(|| invalid(name, format!("must be below {}, not {value}", all.len())))
}

/// A struct that starts with its size in bytes, so that a later release can add to its end.
///
/// # Safety
///
/// It must be `repr(C)`, start with a `u32`, and be valid with any bits.
pub unsafe trait SizedStruct: Copy {
    const NAME: &str;

    fn defaults() -> Self {
        unsafe { std::mem::zeroed() }
    }

    /// The bytes that the caller's struct has.
    unsafe fn size_at(pointer: *const Self) -> Outcome<usize> {
        let size = unsafe { *given(pointer.cast::<u32>(), Self::NAME)? } as usize;
        // No release has had a smaller one yet. When one has, this must accept its size too.
        if size != size_of::<Self>() {
            return Err(invalid(
                Self::NAME,
                format!(
                    "has a struct_size of {size}, not {}: set it to sizeof, with this release's header",
                    size_of::<Self>()
                ),
            ));
        }
        Ok(size)
    }

    /// The caller's struct, with defaults for any members that it predates.
    unsafe fn read(pointer: *const Self) -> Outcome<Self> {
        let mut value = Self::defaults();
        unsafe { (&raw mut value).cast::<u8>().copy_from(pointer.cast(), Self::size_at(pointer)?) };
        Ok(value)
    }

    unsafe fn read_optional(pointer: *const Self) -> Outcome<Option<Self>> {
        (!pointer.is_null()).then(|| unsafe { Self::read(pointer) }).transpose()
    }

    /// An array whose stride is its first element's size.
    unsafe fn read_each(first: *const Self, count: usize) -> Outcome<impl Iterator<Item = Outcome<Self>>> {
        let stride = if count == 0 { 0 } else { unsafe { Self::size_at(first)? } };
        Ok((0..count).map(move |index| unsafe { Self::read(first.byte_add(index * stride)) }))
    }

    /// Fills as much as the caller's struct has, and leaves its size.
    unsafe fn write(self, pointer: *mut Self) -> Outcome {
        unsafe {
            pointer
                .cast::<u8>()
                .add(4)
                .copy_from((&raw const self).cast::<u8>().add(4), Self::size_at(pointer)? - 4)
        };
        Ok(())
    }
}

/// Makes each struct a `SizedStruct`, with the given defaults or else zeros.
macro_rules! sized {
    ($($name:ident $(= $defaults:expr)?;)*) => {$(
        unsafe impl SizedStruct for $name {
            const NAME: &str = stringify!($name);
            $(fn defaults() -> Self { $defaults })?
        }
    )*};
}
pub(super) use sized;
