//! JBIG2 files. PDF wants one page's segments in a stream, and those that all pages share
//! in another.

use super::PerAxis;
use crate::font::binary::{Malformed, Reader};

pub const SIGNATURE: &[u8] = b"\x97JB2\r\n\x1A\n";

const PAGE_INFORMATION: u8 = 48;
const END_OF_PAGE: u8 = 49;
const END_OF_STRIPE: u8 = 50;
const END_OF_FILE: u8 = 51;
const UNKNOWN: u32 = u32::MAX;

pub struct Jbig2<'a> {
    segments: Vec<Jbig2Segment<'a>>,
}

struct Jbig2Segment<'a> {
    kind: u8,
    /// The header up to the page number.
    head: &'a [u8],
    page: u32,
    page_width: usize,
    length: usize,
    data: &'a [u8],
}

pub struct PageInformation {
    pub size: PerAxis<u32>,
    pub pixels_per_metre: PerAxis<u32>,
}

fn segment_header<'a>(reader: &mut Reader<'a>) -> Result<Jbig2Segment<'a>, Malformed> {
    let start = reader.rest();
    let number = reader.unsigned(4)?;
    let flags = reader.byte()?;
    let mut referred = reader.size(1)?;

    if referred >> 5 == 7 {
        referred = (referred & 31) << 24 | reader.size(3)?;
        reader.take(referred / 8 + 1)?;
    } else {
        referred >>= 5;
    }

    let number_width = 1 + usize::from(number > 256) + 2 * usize::from(number > 65_536);
    reader.take(referred * number_width)?;
    let head = &start[..start.len() - reader.rest().len()];
    let page_width = if flags & 0x40 == 0 { 1 } else { 4 };
    let page = reader.unsigned(page_width)?;
    let length = reader.unsigned(4)?;
    if length == UNKNOWN {
        return Err("JBIG2 segments of unknown length are not supported".into());
    }

    Ok(Jbig2Segment {
        kind: flags & 63,
        head,
        page,
        page_width,
        length: length as usize,
        data: &[],
    })
}

impl<'a> Jbig2<'a> {
    pub fn parse(file: &'a [u8]) -> Result<Self, Malformed> {
        let mut reader = Reader::at(file, SIGNATURE.len())?;
        let flags = reader.byte()?;
        let sequential = flags & 1 != 0;
        let has_page_count = flags & 2 == 0;
        reader.take(if has_page_count { 4 } else { 0 })?;

        let mut segments: Vec<Jbig2Segment> = Vec::new();
        while !reader.rest().is_empty()
            && segments.last().is_none_or(|last| last.kind != END_OF_FILE)
        {
            let mut segment = segment_header(&mut reader)?;
            if sequential {
                segment.data = reader.take(segment.length)?;
            }
            segments.push(segment);
        }

        // In the other organisation all the headers come first.
        for segment in segments.iter_mut().filter(|_| !sequential) {
            segment.data = reader.take(segment.length)?;
        }
        Ok(Self { segments })
    }

    pub fn page_count(&self) -> usize {
        self.segments
            .iter()
            .filter(|segment| segment.kind == PAGE_INFORMATION)
            .count()
    }

    pub fn page(&self, page: u32) -> Result<PageInformation, Malformed> {
        let mut of_page = self.segments.iter().filter(|segment| segment.page == page);
        let segment = of_page.find(|segment| segment.kind == PAGE_INFORMATION);
        let mut reader = Reader::new(
            segment
                .ok_or_else(|| format!("page {page} not found in JBIG2 image"))?
                .data,
        );

        let width = reader.unsigned(4)?;
        let mut height = reader.unsigned(4)?;
        if height == UNKNOWN {
            let stripe = of_page
                .rfind(|segment| segment.kind == END_OF_STRIPE)
                .ok_or("the page has no height")?;
            height = Reader::new(stripe.data).unsigned(4)?.saturating_add(1);
        }

        Ok(PageInformation {
            size: PerAxis::new(width, height),
            pixels_per_metre: PerAxis::new(reader.unsigned(4)?, reader.unsigned(4)?),
        })
    }

    /// The segments of a page, renumbered as page 1. Page 0 stands for those that all
    /// share.
    pub fn embedded(&self, page: u32) -> Vec<u8> {
        let mut stream = Vec::new();
        for segment in &self.segments {
            if segment.page == page && !matches!(segment.kind, END_OF_PAGE | END_OF_FILE) {
                stream.extend_from_slice(segment.head);
                stream.extend_from_slice(&page.min(1).to_be_bytes()[4 - segment.page_width..]);
                stream.extend((segment.length as u32).to_be_bytes());
                stream.extend_from_slice(segment.data);
            }
        }
        stream
    }
}
