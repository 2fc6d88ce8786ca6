//! Where each system keeps Vulkan, and how its users get it.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

#[derive(Clone, Copy, PartialEq)]
pub enum Platform {
    Linux,
    MacOs,
    Other,
}

#[derive(Clone, Copy)]
pub enum Part {
    Loader,
    Driver,
    Layer,
}

impl Platform {
    pub const HERE: Self = if cfg!(target_os = "macos") {
        Self::MacOs
    } else if cfg!(target_os = "linux") {
        Self::Linux
    } else {
        Self::Other
    };

    pub fn how_to_get(self, part: Part) -> String {
        let (advice, apt, brew) = match part {
            Part::Loader => ("install your GPU's driver, or the Vulkan SDK", "libvulkan1", "vulkan-loader"),
            Part::Driver => ("install your GPU's Vulkan driver", "mesa-vulkan-drivers", "molten-vk"),
            Part::Layer => ("install the Vulkan SDK", "vulkan-validationlayers", "vulkan-validationlayers"),
        };
        match self {
            Self::Linux => format!("{advice} (Debian: apt install {apt})"),
            Self::MacOs => format!("install the Vulkan SDK (Homebrew: brew install {brew})"),
            Self::Other => advice.into(),
        }
    }

    /// Where the Vulkan SDK and Homebrew put the loader, which macOS does not search by itself.
    fn loader_paths(self, root: &Path) -> impl Iterator<Item = PathBuf> {
        let folders = ["usr/local/lib", "opt/homebrew/lib"].into_iter().filter(move |_| self == Self::MacOs);
        folders.map(|folder| root.join(folder).join("libvulkan.1.dylib"))
    }

    fn load_from_own_folders(self, root: &Path) -> Option<ash::Entry> {
        self.loader_paths(root).find_map(|path| unsafe { ash::Entry::load_from(path) }.ok())
    }

    pub fn load_vulkan(self) -> Result<ash::Entry> {
        let found = unsafe { ash::Entry::load() }.ok().or_else(|| self.load_from_own_folders(Path::new("/")));
        found.with_context(|| format!("there is no Vulkan loader: {}", self.how_to_get(Part::Loader)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_linux_is_told_of_apt() {
        for part in [Part::Loader, Part::Driver, Part::Layer] {
            let advice =
                [Platform::Linux, Platform::MacOs, Platform::Other].map(|platform| platform.how_to_get(part));
            assert_eq!(advice.map(|advice| advice.contains("apt ")), [true, false, false]);
        }
    }

    /// This system's loader stands in, linked into each folder in turn.
    #[cfg(target_os = "linux")]
    #[test]
    fn macos_finds_the_loader_where_the_sdk_and_homebrew_put_it() {
        let _loaded = Platform::HERE.load_vulkan().unwrap();
        let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
        let loader = maps.split_whitespace().find(|word| word.contains("/libvulkan.so")).unwrap();
        for folder in ["usr/local/lib", "opt/homebrew/lib"] {
            let root = tempfile::tempdir().unwrap();
            assert!(Platform::MacOs.load_from_own_folders(root.path()).is_none());
            std::fs::create_dir_all(root.path().join(folder)).unwrap();
            std::os::unix::fs::symlink(loader, root.path().join(folder).join("libvulkan.1.dylib")).unwrap();
            assert!(Platform::MacOs.load_from_own_folders(root.path()).is_some(), "{folder}");
        }
    }
}
