//! Making pipelines: on several threads, in the background, or each when it is first used.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, JoinHandle};

use ash::vk;

use super::Owned;
use crate::{Compiling, Error, Progress, Result};

/// A driver's compiler can take a hundred megabytes in each.
const MOST_THREADS: usize = 8;
/// Those compilers recurse deeply, and expect the stack of a main thread.
const STACK_BYTES: usize = 8 << 20;

type Recipe = Box<dyn Fn() -> Result<Owned<vk::Pipeline>> + Send>;

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A pipeline that may not have been made yet.
pub struct Planned {
    made: OnceLock<Owned<vk::Pipeline>>,
    /// It is locked while the pipeline is being made.
    recipe: Mutex<Option<Recipe>>,
    is_pending: AtomicBool,
}

impl Planned {
    pub fn new(recipe: impl Fn() -> Result<Owned<vk::Pipeline>> + Send + 'static) -> Arc<Self> {
        Arc::new(Self {
            made: OnceLock::new(),
            recipe: Mutex::new(Some(Box::new(recipe))),
            is_pending: false.into(),
        })
    }

    /// Makes it, or waits for the thread that is doing so. After a failure the next call tries again.
    pub fn get(&self) -> Result<vk::Pipeline> {
        if let Some(pipeline) = self.made.get() {
            return Ok(**pipeline);
        }
        let mut recipe = lock(&self.recipe);
        if let Some(make) = &*recipe {
            let _ = self.made.set(make()?);
            *recipe = None;
        }
        self.made.get().map(|pipeline| **pipeline).ok_or(Error::StaleHandle("pipeline"))
    }

    /// After this no thread uses what its recipe names.
    pub fn cancel(&self) {
        *lock(&self.recipe) = None;
    }
}

#[derive(Default)]
struct Queue {
    waiting: VecDeque<Arc<Planned>>,
    working: usize,
    progress: Progress,
    failure: Option<Error>,
}

/// Makes what is waiting until nothing is.
fn work(queue: &Mutex<Queue>) {
    let mut locked = lock(queue);
    while let Some(planned) = locked.waiting.pop_front() {
        drop(locked);
        let failure = planned.get().err();
        planned.is_pending.store(false, Ordering::Relaxed);
        locked = lock(queue);
        locked.progress.made += 1;
        locked.failure = locked.failure.take().or(failure);
    }
    locked.working -= 1;
}

pub struct Compiler {
    pub mode: Compiling,
    most_threads: usize,
    queue: Arc<Mutex<Queue>>,
    threads: Vec<JoinHandle<()>>,
}

impl Compiler {
    /// With no number of `threads`, it has one for each core, less one for the host if it works in the background.
    pub fn new(mode: Compiling, threads: u32) -> Self {
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let usual = (cores - usize::from(mode == Compiling::InBackground && cores > 2)).min(MOST_THREADS);
        let most_threads = if threads == 0 { usual } else { threads as usize };
        Self { mode, most_threads, queue: Arc::default(), threads: Vec::new() }
    }

    /// Has the next `run` make this, unless it is made or on its way.
    pub fn add(&self, planned: &Arc<Planned>) {
        let is_wanted = self.mode != Compiling::OnFirstUse && planned.made.get().is_none();
        if is_wanted && !planned.is_pending.swap(true, Ordering::Relaxed) {
            let mut queue = lock(&self.queue);
            if queue.progress.is_done() {
                queue.progress = Progress::default();
            }
            queue.progress.total += 1;
            queue.waiting.push_back(planned.clone());
        }
    }

    /// Sets threads to work. Unless that is in the background, this one joins them, and returns the first failure.
    pub fn run(&mut self) -> Result<()> {
        let waits = self.mode != Compiling::InBackground;
        self.threads.retain(|thread| !thread.is_finished());
        let mut queue = lock(&self.queue);
        queue.working += usize::from(waits);
        while queue.working < self.most_threads.min(queue.waiting.len()) {
            let shared = self.queue.clone();
            let builder = thread::Builder::new().name("sward pipelines".into()).stack_size(STACK_BYTES);
            let Ok(thread) = builder.spawn(move || work(&shared)) else { break };
            self.threads.push(thread);
            queue.working += 1;
        }
        // Where the system has no thread to give, this one must do.
        let is_alone = queue.working == 0;
        queue.working += usize::from(is_alone);
        drop(queue);
        if waits || is_alone {
            work(&self.queue);
            self.join();
        }
        lock(&self.queue).failure.take().filter(|_| waits).map_or(Ok(()), Err)
    }

    pub fn progress(&self) -> Progress {
        lock(&self.queue).progress
    }

    fn join(&mut self) {
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
    }
}

impl Drop for Compiler {
    fn drop(&mut self) {
        lock(&self.queue).waiting.clear();
        self.join();
    }
}

/// Pipelines by a key. Each is there from when it is first planned.
pub struct Pipelines<Key>(Vec<(Key, Arc<Planned>)>);

impl<Key> Default for Pipelines<Key> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<Key: Copy + PartialEq> Pipelines<Key> {
    fn find(&self, key: Key) -> Option<&Arc<Planned>> {
        self.0.iter().find(|(known, _)| *known == key).map(|(_, planned)| planned)
    }

    pub fn plan(&mut self, compiler: &Compiler, key: Key, planned: impl FnOnce() -> Arc<Planned>) {
        if self.find(key).is_none() {
            self.0.push((key, planned()));
        }
        self.find(key).into_iter().for_each(|planned| compiler.add(planned));
    }

    /// The first of `keys` that has been planned. That none has is an error.
    pub fn first_of(&self, keys: impl IntoIterator<Item = Key>) -> Result<vk::Pipeline> {
        let planned = keys.into_iter().find_map(|key| self.find(key));
        planned.ok_or(Error::CallOrder("a pipeline is missing, which is a fault in Sward"))?.get()
    }

    pub fn cancel(&self) {
        self.0.iter().for_each(|(_, planned)| planned.cancel());
    }
}
