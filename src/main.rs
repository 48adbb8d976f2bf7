//! The `rddc` command.

fn main() -> std::process::ExitCode {
    rddc::cli::main()
}

/// Large tables are read at random, and small pages make each read miss the TLB as well as the cache.
/// Most Linux systems give huge pages only to those who ask.
#[cfg(target_os = "linux")]
mod huge_pages {
    use std::alloc::{GlobalAlloc, Layout, System};
    use std::ffi::{c_int, c_void};

    /// The last huge page of a block may be mostly unused, which smaller blocks would not repay.
    const LARGE: usize = 4 << 20;
    const PAGE: usize = 4 << 10;
    const MADV_HUGEPAGE: c_int = 14;

    unsafe extern "C" {
        fn madvise(start: *mut c_void, len: usize, advice: c_int) -> c_int;
    }

    struct Advising;

    #[global_allocator]
    static ALLOCATOR: Advising = Advising;

    fn advised(block: *mut u8, size: usize) -> *mut u8 {
        if size >= LARGE && !block.is_null() {
            let before = block.addr() % PAGE;
            // SAFETY: this advice changes no content and no access, and a refusal does no harm.
            unsafe { madvise(block.wrapping_sub(before).cast(), size + before, MADV_HUGEPAGE) };
        }
        block
    }

    // SAFETY: each call goes to the system's allocator as it came, and so does each block.
    unsafe impl GlobalAlloc for Advising {
        unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
            advised(unsafe { System.alloc(layout) }, layout.size())
        }

        unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
            advised(unsafe { System.alloc_zeroed(layout) }, layout.size())
        }

        unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
            advised(unsafe { System.realloc(block, layout, size) }, size)
        }

        unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
            unsafe { System.dealloc(block, layout) }
        }
    }
}
