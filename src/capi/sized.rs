//! Structs that carry their size, so that a program built against any release works with every later one.

use super::boundary::{Outcome, given, invalid};

/// A struct that starts with its size in bytes, and gains members only at its end.
///
/// A release that adds members must make `sizeof` grow, with a reserved member if they would fit in the padding at
/// the end; a test holds that. The size then says which release the caller was built against.
///
/// # Safety
///
/// It must be `repr(C)`, start with a `u32`, and be valid with any bits.
pub unsafe trait SizedStruct: Copy {
    const NAME: &str;
    /// Where the last member ended in each release, oldest first.
    const RELEASED_ENDS: &[usize];

    fn defaults() -> Self {
        unsafe { std::mem::zeroed() }
    }

    /// The caller's `struct_size`, and how many of those bytes are members. The rest are padding to the caller,
    /// whatever this release keeps there.
    unsafe fn extent_at(pointer: *const Self) -> Outcome<(usize, usize)> {
        let size = unsafe { *given(pointer.cast::<u32>(), Self::NAME)? } as usize;
        // A struct's alignment grows with its first pointer or double, so it may have had no padding then.
        let is_callers = |end: &usize| size == *end || size == end.next_multiple_of(align_of::<Self>());
        let end = (size == size_of::<Self>())
            .then_some(size)
            .or(Self::RELEASED_ENDS.iter().copied().find(is_callers));
        end.map(|end| (size, end)).ok_or_else(|| {
            let advice =
                if size > size_of::<Self>() { ", or link a library as new as the header" } else { "" };
            invalid(
                Self::NAME,
                format!("has a struct_size of {size}, not {}: set it to sizeof{advice}", size_of::<Self>()),
            )
        })
    }

    /// The caller's struct, with defaults for any members that it predates.
    unsafe fn read(pointer: *const Self) -> Outcome<Self> {
        let mut value = Self::defaults();
        unsafe { (&raw mut value).cast::<u8>().copy_from(pointer.cast(), Self::extent_at(pointer)?.1) };
        Ok(value)
    }

    unsafe fn read_optional(pointer: *const Self) -> Outcome<Option<Self>> {
        (!pointer.is_null()).then(|| unsafe { Self::read(pointer) }).transpose()
    }

    /// An element of an array, whose stride is the size that all of them must state.
    unsafe fn element(first: *const Self, index: usize) -> Outcome<*const Self> {
        let (stride, _) = unsafe { Self::extent_at(first) }?;
        let element = unsafe { first.byte_add(index * stride) };
        match unsafe { *element.cast::<u32>() } as usize {
            size if size == stride => Ok(element),
            size => Err(invalid(
                Self::NAME,
                format!("has a struct_size of {size} at index {index}, and of {stride} at 0"),
            )),
        }
    }

    unsafe fn read_each(first: *const Self, count: usize) -> impl Iterator<Item = Outcome<Self>> {
        (0..count).map(move |index| unsafe { Self::read(Self::element(first, index)?) })
    }

    /// Fills the members that the caller's struct has, and leaves its size.
    unsafe fn write(self, pointer: *mut Self) -> Outcome {
        let (_, end) = unsafe { Self::extent_at(pointer) }?;
        unsafe { pointer.cast::<u8>().add(4).copy_from((&raw const self).cast::<u8>().add(4), end - 4) };
        Ok(())
    }

    unsafe fn write_optional(self, pointer: *mut Self) -> Outcome {
        if pointer.is_null() { Ok(()) } else { unsafe { self.write(pointer) } }
    }

    unsafe fn write_each(values: impl Iterator<Item = Self>, first: *mut Self) -> Outcome {
        values
            .enumerate()
            .try_for_each(|(index, value)| unsafe { value.write(Self::element(first, index)?.cast_mut()) })
    }
}

pub const fn member_size<Struct, Member>(_: fn(Struct) -> Member) -> usize {
    size_of::<Member>()
}

/// Makes each struct a `SizedStruct`. In brackets is its last member in each release, and then come its
/// defaults, unless they are zeros.
macro_rules! sized {
    ($($name:ident [$($last:ident),*] $(= $defaults:expr)?;)*) => {$(
        unsafe impl SizedStruct for $name {
            const NAME: &str = stringify!($name);
            const RELEASED_ENDS: &[usize] =
                &[$(std::mem::offset_of!($name, $last) + $crate::capi::sized::member_size(|all: $name| all.$last)),*];
            $(fn defaults() -> Self { $defaults })?
        }
    )*};
}
pub(super) use sized;

#[cfg(test)]
mod tests {
    use super::*;

    /// It was released with 24 bytes, of which `added` now takes the last four.
    #[repr(C, align(8))]
    #[derive(Clone, Copy, Debug, PartialEq)]
    struct Grown {
        struct_size: u32,
        old: [u32; 4],
        added: u32,
        also_added: [u32; 2],
    }

    sized! { Grown[old] = Grown { struct_size: 32, old: [0; 4], added: 7, also_added: [8, 9] }; }

    #[repr(align(8))]
    struct Words([u32; 13]);

    const GARBAGE: u32 = 0xdead_beef;

    fn two_old_structs() -> Words {
        Words([24, 1, 1, 1, 1, GARBAGE, 24, 2, 2, 2, 2, GARBAGE, GARBAGE])
    }

    #[test]
    fn an_older_array_is_read_at_its_own_stride_with_defaults_and_not_its_padding() {
        let words = two_old_structs();
        let read = Vec::from_iter(unsafe { Grown::read_each(words.0.as_ptr().cast(), 2) }.map(Result::ok));
        assert_eq!(
            read,
            [1, 2].map(|old| Some(Grown { struct_size: 24, old: [old; 4], ..Grown::defaults() }))
        );
    }

    #[test]
    fn only_the_members_of_an_older_struct_are_written() {
        let mut words = two_old_structs();
        let values = [3, 4].map(|old| Grown { old: [old; 4], ..Grown::defaults() });
        assert!(unsafe { Grown::write_each(values.into_iter(), words.0.as_mut_ptr().cast()) }.is_ok());
        assert_eq!(words.0, [24, 3, 3, 3, 3, GARBAGE, 24, 4, 4, 4, 4, GARBAGE, GARBAGE]);
    }

    #[test]
    fn a_size_that_no_release_had_is_refused_and_so_is_a_mixed_array() {
        for (place, size) in [(0, 0), (0, 16), (0, 28), (0, 40), (6, 32)] {
            let mut words = two_old_structs();
            words.0[place] = size;
            assert!(
                unsafe { Grown::read_each(words.0.as_ptr().cast(), 2) }.any(|read| read.is_err()),
                "{size}"
            );
        }
    }
}
