//! The calls that an operation still wants, by level. Chunks are used again as soon as their level is
//! done, since fresh memory costs more than the work on it.

pub(super) const CHUNK: usize = 128;

/// A call, and the half of an earlier call that it is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Request<C> {
    pub(super) call: C,
    pub(super) half: u32,
}

type Chunk<C> = Vec<Request<C>>;

#[derive(Debug, Default)]
struct Level<C> {
    open: Chunk<C>,
    full: Vec<Chunk<C>>,
}

#[derive(Debug, Default)]
pub(super) struct Requests<C> {
    /// Counted from the operands' top.
    levels: Vec<Level<C>>,
    spare: Vec<Chunk<C>>,
    chunk_count: usize,
}

impl<C: Default> Requests<C> {
    pub(super) fn of(first: Request<C>) -> Self {
        let mut requests = Self::default();
        requests.push(0, first);
        requests
    }

    /// One more than the lowest level that has had any.
    pub(super) fn depth(&self) -> usize {
        self.levels.len()
    }

    pub(super) fn count_on(&self, level: usize) -> usize {
        self.levels[level].open.len() + CHUNK * self.levels[level].full.len()
    }

    /// About its bytes with so many more requests.
    pub(super) fn memory_size_with(&self, more: usize) -> usize {
        size_of::<Request<C>>() * (CHUNK * self.chunk_count + more) + size_of_val(&self.levels[..])
    }

    #[inline(always)]
    pub(super) fn push(&mut self, level: usize, request: Request<C>) {
        match self.levels.get_mut(level) {
            Some(Level { open, .. }) if open.len() < open.capacity() => open.push(request),
            _ => self.push_in_new_chunk(level, request),
        }
    }

    #[cold]
    fn push_in_new_chunk(&mut self, level: usize, request: Request<C>) {
        if level >= self.levels.len() {
            self.levels.resize_with(level + 1, Level::default);
        }
        self.chunk_count += usize::from(self.spare.is_empty());
        let mut chunk = self.spare.pop().unwrap_or_else(|| Vec::with_capacity(CHUNK));
        chunk.push(request);
        let Level { open, full } = &mut self.levels[level];
        let filled = std::mem::replace(open, chunk);
        full.extend((!filled.is_empty()).then_some(filled));
    }

    /// Hands over a level's requests, at most a chunk at a time.
    #[inline(always)]
    pub(super) fn drain(&mut self, level: usize, mut take: impl FnMut(&[Request<C>])) {
        let Level { open, full } = std::mem::take(&mut self.levels[level]);
        for mut chunk in full.into_iter().chain((!open.is_empty()).then_some(open)) {
            take(&chunk);
            chunk.clear();
            self.spare.push(chunk);
        }
    }
}
