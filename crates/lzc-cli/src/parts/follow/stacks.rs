//! Many stacks of requests in one array.
//!
//! With a `Vec` for each, the heap would keep their memory after the walk, while a decoder takes the whole cap.

use bytemuck::{Pod, Zeroable};
use lz_core::internal::{Growing, OutOfMemory};

use super::request::Request;

const IN_CHUNK: usize = 31;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
struct Chunk {
    requests: [Request; IN_CHUNK],
    /// The rest of its stack, or of the unused chunks.
    below: Stack,
}

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Stack {
    /// The top chunk, and how many requests it holds. Only an empty stack has none there.
    top: u64,
    in_top: u64,
}

#[derive(Debug, Default)]
pub(super) struct Stacks {
    chunks: Growing<Chunk>,
    unused: Stack,
}

impl Stacks {
    pub fn memory(&self) -> usize {
        self.chunks.bytes()
    }

    #[inline(always)]
    pub fn push(&mut self, stack: &mut Stack, request: Request) -> Result<(), OutOfMemory> {
        self.room_in(stack)?[0] = request;
        stack.in_top += 1;
        Ok(())
    }

    /// Pushes `requests`, the last one first, each moved back by `distance`.
    #[inline(always)]
    pub fn push_all(&mut self, stack: &mut Stack, mut requests: &[Request], distance: u64) -> Result<(), OutOfMemory> {
        while !requests.is_empty() {
            let room = self.room_in(stack)?;
            let (later, now) = requests.split_at(requests.len().saturating_sub(room.len()));
            for (place, request) in room.iter_mut().zip(now.iter().rev()) {
                *place = request.moved_back(distance);
            }
            (stack.in_top, requests) = (stack.in_top + now.len() as u64, later);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn pop_if(&mut self, stack: &mut Stack, is_taken: impl Fn(&Request) -> bool) -> Option<Request> {
        let request = *self.top_of(*stack).last().filter(|request| is_taken(request))?;
        stack.in_top -= 1;
        if stack.in_top == 0 {
            self.drop_top(stack);
        }
        Some(request)
    }

    /// Gives `take` all requests of `stack` a chunk at a time, from the top chunk down.
    #[inline(always)]
    pub fn drain(&mut self, mut stack: Stack, mut take: impl FnMut(&[Request])) {
        while stack.in_top > 0 {
            take(self.top_of(stack));
            self.drop_top(&mut stack);
        }
    }

    #[inline(always)]
    fn top_of(&self, stack: Stack) -> &[Request] {
        self.chunks.get(stack.top as usize).map_or(&[], |chunk| &chunk.requests[..stack.in_top as usize])
    }

    #[inline(always)]
    fn drop_top(&mut self, stack: &mut Stack) {
        let unused = std::mem::replace(&mut self.unused, Stack { top: stack.top, in_top: 1 });
        *stack = std::mem::replace(&mut self.chunks[stack.top as usize].below, unused);
    }

    /// The free places of the top chunk, of which the caller must fill one.
    #[inline(always)]
    fn room_in(&mut self, stack: &mut Stack) -> Result<&mut [Request], OutOfMemory> {
        if stack.in_top == 0 || stack.in_top == IN_CHUNK as u64 {
            if self.unused.in_top == 0 {
                self.unused.top = self.chunks.len() as u64;
                self.chunks.resize(self.chunks.len() + 1)?;
            }
            let below = std::mem::replace(stack, Stack { top: self.unused.top, in_top: 0 });
            self.unused = std::mem::replace(&mut self.chunks[stack.top as usize].below, below);
        }
        Ok(&mut self.chunks[stack.top as usize].requests[stack.in_top as usize..])
    }
}
