//! Deflate streams from real writers, and the gzip members and zip entries around them.
#![allow(unsafe_code)]

use std::ffi::{c_int, c_uint};

use libz_sys as z;

/// The arguments of zlib's `deflateInit2`, and a kind of flush with the bytes between two.
#[derive(Clone, Copy, Debug)]
pub struct Zlib {
    pub level: c_int,
    pub strategy: c_int,
    pub memory_level: c_int,
    pub window_bits: c_int,
    pub flush: (c_int, usize),
}

impl Zlib {
    pub fn level(level: c_int) -> Self {
        let flush = (z::Z_NO_FLUSH, usize::MAX);
        Self { level, strategy: z::Z_DEFAULT_STRATEGY, memory_level: 8, window_bits: 15, flush }
    }

    pub fn deflate(self, text: &[u8]) -> Vec<u8> {
        let Self { level, strategy, memory_level, window_bits, flush: (flush, every) } = self;
        let (mut stream, mut out) = (std::mem::MaybeUninit::<z::z_stream>::zeroed(), vec![0; 2 * text.len() + 100]);
        let (stream, size) = (stream.as_mut_ptr(), size_of::<z::z_stream>() as c_int);
        // SAFETY: zeros ask zlib for its own allocator, and it stays within the two buffers, which outlive the stream.
        unsafe {
            let status =
                z::deflateInit2_(stream, level, 8, -window_bits, memory_level, strategy, z::zlibVersion(), size);
            assert_eq!(status, z::Z_OK);
            ((*stream).next_out, (*stream).avail_out) = (out.as_mut_ptr(), out.len() as c_uint);
            for piece in text.chunks(every) {
                ((*stream).next_in, (*stream).avail_in) = (piece.as_ptr().cast_mut(), piece.len() as c_uint);
                assert_eq!(z::deflate(stream, flush), z::Z_OK);
            }
            assert_eq!(z::deflate(stream, z::Z_FINISH), z::Z_STREAM_END);
            out.truncate((*stream).total_out as usize);
            z::deflateEnd(stream);
        }
        out
    }

    pub fn gzip(self, text: &[u8]) -> Vec<u8> {
        gzip_member(&self.deflate(text), text)
    }
}

pub fn libdeflate(level: i32, text: &[u8]) -> Vec<u8> {
    let mut compressor = libdeflater::Compressor::new(libdeflater::CompressionLvl::new(level).unwrap());
    let mut out = vec![0; compressor.deflate_compress_bound(text.len())];
    let len = compressor.deflate_compress(text, &mut out).unwrap();
    out[..len].to_vec()
}

fn trailer(text: &[u8]) -> Vec<u8> {
    [crc32fast::hash(text), text.len() as u32].map(u32::to_le_bytes).concat()
}

pub fn gzip_member(stream: &[u8], text: &[u8]) -> Vec<u8> {
    [b"\x1f\x8b\x08\0\0\0\0\0\0\x03", stream, &trailer(text)].concat()
}

/// As `bgzip` writes it.
pub fn bgzf(text: &[u8]) -> Vec<u8> {
    let member = |piece: &[u8]| {
        let stream = libdeflate(7, piece);
        let size = (stream.len() as u16 + 25).to_le_bytes();
        [&b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0"[..], &size, &stream, &trailer(piece)].concat()
    };
    text.chunks(0xff00).flat_map(member).collect()
}

/// A local header of a zip, and its data.
pub fn zip_entry(name: &str, flags: u16, date: u16, text: &[u8]) -> Vec<u8> {
    let stream = Zlib::level(6).deflate(text);
    let fields = [20, flags, 8, 0, date].map(u16::to_le_bytes).concat();
    let sizes =
        [crc32fast::hash(text), stream.len() as u32, text.len() as u32, name.len() as u32].map(u32::to_le_bytes);
    [b"PK\x03\x04", &fields[..], &sizes.concat(), name.as_bytes(), &stream].concat()
}
