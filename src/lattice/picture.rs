//! Clouds of points as PNG and SVG.

use std::collections::BTreeSet;
use std::io::{self, Write};

use super::Cloud;
use super::view::View;

/// The side of a panel, in pixels.
const SIDE: usize = 640;

/// Paper, frame and points.
const PALETTE: [[u8; 3]; 3] = [[255, 255, 255], [150, 150, 150], [16, 52, 120]];
const FRAME: u8 = 1;
const POINT: u8 = 2;

/// Clouds side by side, a square panel each.
#[derive(Clone, Debug)]
pub struct Picture {
    panels: Vec<Panel>,
}

/// In pixels of the whole picture.
#[derive(Clone, Debug)]
struct Panel {
    title: String,
    edges: Vec<[[f64; 2]; 2]>,
    points: BTreeSet<[usize; 2]>,
}

impl Picture {
    /// Each cloud of triples is turned to show its planes. One that has none is turned as the
    /// first that has, so that the two can be compared.
    pub fn new(clouds: &[Cloud]) -> Self {
        let panel = |(index, cloud): (usize, &Cloud)| {
            let family = cloud
                .family()
                .or_else(|| clouds.iter().find_map(Cloud::family));
            let view = View::new(cloud.dimension, family);
            let place = |[x, y]: [f64; 2]| [(x + index as f64) * SIDE as f64, y * SIDE as f64];
            let pixel = |point| place(view.project(point)).map(|x| x as usize);
            Panel {
                title: cloud.name.clone(),
                edges: view.edges().map(|ends| ends.map(place)).collect(),
                points: cloud.points().map(pixel).collect(),
            }
        };
        Self {
            panels: clouds.iter().enumerate().map(panel).collect(),
        }
    }

    /// Writes a PNG file, which has no text in it.
    pub fn write_png(&self, out: impl Write) -> io::Result<()> {
        let width = self.width();
        let mut pixels = vec![0; width * SIDE];
        for panel in &self.panels {
            for [from, to] in &panel.edges {
                for step in 0..=2 * SIDE {
                    let along = step as f64 / (2 * SIDE) as f64;
                    let [x, y] =
                        [0, 1].map(|axis| (from[axis] + along * (to[axis] - from[axis])) as usize);
                    pixels[y * width + x] = FRAME;
                }
            }
            let size = panel.dot_size();
            for [x, y] in &panel.points {
                for row in y - size / 2..y - size / 2 + size {
                    pixels[row * width + x - size / 2..][..size].fill(POINT);
                }
            }
        }
        let mut encoder = png::Encoder::new(out, width as u32, SIDE as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(PALETTE.as_flattened());
        encoder.set_filter(png::Filter::NoFilter);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&pixels)?;
        Ok(writer.finish()?)
    }

    /// Writes an SVG file, with each generator's name under its panel.
    pub fn write_svg(&self, mut out: impl Write) -> io::Result<()> {
        let [paper, frame, ink] = PALETTE.map(|[r, g, b]| format!("#{r:02x}{g:02x}{b:02x}"));
        let (width, height) = (self.width(), SIDE + 24);
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" text-anchor="middle">"#
        )?;
        writeln!(out, r#"<rect width="100%" height="100%" fill="{paper}"/>"#)?;
        for (index, panel) in self.panels.iter().enumerate() {
            write!(out, r#"<path stroke="{frame}" d=""#)?;
            for [[x0, y0], [x1, y1]] in &panel.edges {
                write!(out, "M{x0:.1} {y0:.1}L{x1:.1} {y1:.1}")?;
            }
            writeln!(out, r#""/>"#)?;
            let size = panel.dot_size();
            write!(
                out,
                r#"<path stroke="{ink}" stroke-width="{size}" stroke-linecap="round" d=""#
            )?;
            for [x, y] in &panel.points {
                write!(out, "M{x} {y}h0")?;
            }
            writeln!(out, r#""/>"#)?;
            let title = panel
                .title
                .replace('&', "&amp;")
                .replace('<', "&lt;")
                .replace('>', "&gt;");
            let title = title.replace(char::is_control, " ");
            writeln!(
                out,
                r#"<text x="{}" y="{}">{title}</text>"#,
                index * SIDE + SIDE / 2,
                SIDE + 10
            )?;
        }
        writeln!(out, "</svg>")
    }

    fn width(&self) -> usize {
        SIDE * self.panels.len().max(1)
    }
}

impl Panel {
    /// Few points need large dots to be seen, and many need small ones to be told apart.
    fn dot_size(&self) -> usize {
        match self.points.len() {
            ..2000 => 4,
            2000..30_000 => 2,
            _ => 1,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lattice::Dimension;
    use crate::lattice::tests::cloud;

    #[test]
    fn randu_shows_as_fifteen_separate_bands() {
        let picture = Picture::new(&[cloud("lcg(2^31,65539,0)", Dimension::Triples)]);
        let columns: Vec<_> = picture.panels[0].points.iter().map(|[x, _]| x).collect();
        let gaps = columns
            .windows(2)
            .filter(|pair| pair[1] - pair[0] > 15)
            .count();
        assert_eq!(gaps + 1, 15);
    }
}
