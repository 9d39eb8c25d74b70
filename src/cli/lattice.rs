//! `wordcrush lattice`.

use std::path::{Path, PathBuf};
use std::{fs, io};

use clap::Args;

use super::exit::{Exit, Failure};
use super::options::StreamOptions;
use super::output::{Format, say};
use crate::generator::Generator;
use crate::lattice::{Cloud, Dimension, Family, LatticeError, Picture};
use crate::report::{Cell, Sheet};
use crate::text::parse_count;

#[derive(Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    stream: StreamOptions,
    /// Another generator to show beside it
    #[arg(long, value_name = "GEN")]
    beside: Option<Generator>,
    /// 2 for pairs of successive values, 3 for triples
    #[arg(long, value_name = "2|3", default_value = "3", value_parser = parse_dimension)]
    dimension: Dimension,
    /// How many pairs or triples
    #[arg(long, value_name = "N", default_value = "20000", value_parser = parse_count)]
    points: u64,
    /// Write a picture to this .png or .svg file
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    /// The form of the result
    #[arg(long, value_enum, ignore_case = true, default_value_t)]
    format: Format,
}

impl Arguments {
    pub(super) fn generators(&self) -> impl Iterator<Item = &Generator> {
        std::iter::once(&self.stream.generator).chain(&self.beside)
    }
}

fn parse_dimension(text: &str) -> Result<Dimension, &'static str> {
    match text.trim() {
        "2" => Ok(Dimension::Pairs),
        "3" => Ok(Dimension::Triples),
        _ => Err("expected 2 or 3"),
    }
}

type Encoder = fn(&Picture, &mut Vec<u8>) -> io::Result<()>;

fn encoder(path: &Path) -> Result<(&Path, Encoder), Failure> {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    match extension.to_str() {
        Some("png") => Ok((path, |picture, bytes| picture.write_png(bytes))),
        Some("svg") => Ok((path, |picture, bytes| picture.write_svg(bytes))),
        _ => Err(Failure::input(
            "--out must name a file that ends in .png or .svg",
        )),
    }
}

pub(super) fn run(arguments: Arguments) -> Result<Exit, Failure> {
    let (stream, dimension, points) = (&arguments.stream, arguments.dimension, arguments.points);
    let (out, format) = (arguments.out.as_deref(), arguments.format);
    let out = out.map(encoder).transpose()?;
    let count = usize::try_from(points).unwrap_or(usize::MAX);
    let mut sheet = Sheet::new([
        "generator",
        "points",
        "normal",
        "planes",
        "planes_with_points",
        "spacing",
    ]);
    let mut clouds = Vec::new();
    for generator in arguments.generators() {
        let sampled = Cloud::sample(generator, stream.seeding(), stream.skip, dimension, count);
        let cloud = sampled.map_err(|error| match error {
            LatticeError::Stream(error) if generator.is_outside() => Failure::work(error),
            _ => Failure::input(error),
        })?;
        let family = cloud.family();
        sheet.push([
            generator.to_string().into(),
            points.into(),
            family.map(|family| format!("{:?}", family.normal())).into(),
            family.map(Family::planes).into(),
            family.map(Family::planes_with_points).into(),
            family
                .map(|family| Cell::rounded(family.spacing(), 4))
                .into(),
        ]);
        if family.is_none() {
            say(format!(
                "{generator}: no family of planes with coefficients up to {} covers these points; a finer one may.",
                dimension.search_limit()
            ));
        }
        clouds.push(cloud);
    }
    format.print(&sheet)?;
    if let Some((path, encode)) = out {
        let mut bytes = Vec::new();
        let written =
            encode(&Picture::new(&clouds), &mut bytes).and_then(|()| fs::write(path, bytes));
        written
            .map_err(|error| Failure::work(format!("cannot write {}: {error}", path.display())))?;
    } else {
        say("For a picture, add --out FILE.png or --out FILE.svg.");
    }
    Ok(Exit::Done)
}
