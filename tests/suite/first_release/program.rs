//! A program that makes every call of the release's API.

use pollster::block_on;
use tristim::gpu::{Pass, Pixels};
use tristim::io::{self, Compression, ErrorKind, ReadOptions, Reader, WriteOptions, Writer};
use tristim::shader::{Language, export};
use tristim::wgpu::{self, TextureFormat, TextureUsages};
use tristim::{
    Adaptation, Alpha, Backend, Channels, Conversion, Converter, Curve, Depth, Error, Format,
    Image, Options, Report, Sample, Space, Vectors, View, ViewMut, White, preview, verify,
};

use super::{LAB, RGB, error, in_lab};
use crate::device;
use crate::harness::Suite;
use crate::helpers::assert_near;

const FLOATS: Format = Format::new(Depth::F32, Channels::Rgb);

type Outcome = Result<(), Box<dyn std::error::Error>>;

pub fn add(suite: &mut Suite) {
    suite.test(it_runs_on_the_processor);
    suite.gpu_alone(it_runs_on_a_device);
}

fn it_runs_on_the_processor() {
    for part in [pixels, spaces, files] {
        part().unwrap();
    }
}

fn it_runs_on_a_device() {
    frame().unwrap();
}

fn picture() -> tristim::Result<Image> {
    Image::from_vec(RGB.concat(), 2, 2, Channels::Rgb, Space::SRGB)
}

fn pixels() -> Outcome {
    let lab = tristim::convert::<f32, f32>(RGB.as_flattened(), Space::SRGB, Space::LAB)?;
    assert!(error(&lab) < 1e-3);
    let short = tristim::convert::<u8, tristim::f16>(&[0; 4], Space::SRGB, Space::LAB);
    assert!(matches!(short, Err(Error::BufferLength { expected: 6, actual: 4, .. })));

    let vectors = Vectors::available()[0];
    let converter = Converter::new(Backend::Cpu)?.with_vectors(vectors)?;
    converter.prepare(4);
    let (source, mut result) = (picture()?, Image::new(2, 2, FLOATS, Space::LAB)?);
    // This coercion needs a function that is not generic.
    let convert: fn(&Converter, View, ViewMut) -> tristim::Result<Report> = Converter::convert;
    let Report { backend, fallback, .. } = convert(&converter, source.view(), result.view_mut())?;
    assert_eq!((backend, fallback, converter.vectors()), (Backend::Cpu, None, vectors));
    let options = Options::default().with_adaptation(Adaptation::Cat16).with_undefined_hue(true);
    assert!(verify::largest_error(source.view(), result.view(), &options)? < 1e-3);
    assert_eq!((result.width(), result.height(), result.bytes().len()), (2, 2, 48));
    assert!(error(&result.into_vec()?) < 1e-3);

    let format = Format::new(u8::DEPTH, Channels::Bgra);
    let grey = View::from_bytes(&[51; 4], 1, 1, 8, format, Space::SRGB)?;
    let (grey, mut hsv) = (grey.with_alpha(Alpha::Premultiplied), [0.0f32; 3]);
    let target = ViewMut::new(&mut hsv, 1, 1, Channels::Rgb, Space::HSV)?;
    converter.convert_with(grey, target.with_alpha(Alpha::Straight), &options)?;
    assert_near(hsv, [-1.0, 0.0, 1.0], 1e-6);
    Ok(())
}

fn spaces() -> Outcome {
    let conversion = Conversion::new(Space::SRGB, Space::LAB).with_options(Options::default());
    assert_near(conversion.color([0.8, 0.5, 0.2]), LAB[0], 1e-5);
    assert_eq!(verify::tolerance(&conversion), 1e-3);
    assert!(verify::check(&Converter::new(Backend::Cpu)?, &conversion)? <= 1e-3);
    assert!(export(&conversion, Language::Glsl)?.contains("vec3 srgb_to_lab("));

    let lch = Space::LCH.with_white(White::from_xy(0.33, 0.34)?)?;
    assert!(lch.takes_white() && lch.description().contains("hue"));
    assert_eq!((lch.white().xy(), lch.aliases()[0]), ([0.33, 0.34], "cielch"));
    let [l, _, h] = lch.channels();
    assert_eq!((l.name(), l.range(), h.is_hue()), ("L", [0.0, 100.0], true));
    assert_eq!(l.code(255), (2.55, 0.0));

    let bt709 = [[0.64, 0.33], [0.3, 0.6], [0.15, 0.06]];
    assert_eq!(Space::rgb(bt709, White::D65, Curve::SRGB)?, Space::SRGB);
    // It has the colours of `rec709`, which came later, and an exported function bears its name.
    assert_eq!(Space::rgb(bt709, White::D65, Curve::power(2.4)?)?.to_string(), "rgb-a5dc4396");
    let square = Curve::parametric([2.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0])?;
    let curves = [square, Curve::table(&[0.0, 0.2, 1.0])?, Curve::LINEAR];
    let own = Space::rgb_with_curves(bt709, White::D65, curves)?;
    assert_near(Conversion::new(own, Space::SRGB_LINEAR).color([0.5; 3]), [0.25, 0.2, 0.5], 1e-7);
    assert_ne!(Curve::PQ, Curve::HLG);
    assert!(matches!("labb".parse::<Space>(), Err(Error::UnknownName(_))));
    assert!(matches!(Curve::power(0.0), Err(Error::InvalidSpace(_))));
    Ok(())
}

fn files() -> Outcome {
    let (folder, source) = (tempfile::tempdir()?, picture()?);
    let [tiff, png, npy] = ["a.tif", "a.png", "a.npy"].map(|name| folder.path().join(name));
    io::write(&tiff, source.view())?;
    assert!(error(&in_lab(&io::read(&tiff)?)) < 1e-4);

    let metadata = io::Metadata::default().with_resolution([254.0; 2]);
    let options = WriteOptions::default().with_metadata(metadata);
    let options = options.with_compression(Compression::Small).with_quality(80);
    let format = Format::new(Depth::U16, Channels::Rgb);
    let mut writer = Writer::create(&png, 2, 2, format, Space::SRGB, &options)?;
    writer.write_rows(source.view())?;
    assert_eq!(writer.clipped(), 0);
    writer.finish()?;
    let io::Info { file_format, width, height, orientation, streams, metadata, .. } =
        io::info(png)?;
    assert_eq!((width, height, orientation, streams), (2, 2, 1, true));
    assert_eq!((metadata.resolution(), metadata.exif()), (Some([254.0; 2]), None));
    assert_eq!(file_format.depths(), [Depth::U8, Depth::U16]);
    assert!(file_format.holds(format) && file_format.alphas() == [Alpha::Straight]);

    io::write(&npy, source.view())?;
    let refusal = io::read(&npy).unwrap_err();
    assert_eq!((refusal.kind(), refusal.path()), (ErrorKind::UnknownSpace, &*npy));
    assert!(refusal.message().contains("a.npy"));
    let options = ReadOptions::default().with_space(Space::SRGB).with_max_pixels(4);
    let mut reader = Reader::open(&npy, &options)?;
    assert_eq!(reader.read_rows(1)?.samples_mut::<f32>()?, RGB[..2].as_flattened());
    assert_eq!((reader.rows_left(), reader.info().format), (1, FLOATS));
    assert_eq!(preview::sheet(&[source.view()])?.space(), &Space::SRGB);
    Ok(())
}

fn frame() -> Outcome {
    fn sendable<F: Future + Send>(future: F) -> F::Output {
        block_on(future)
    }
    let own = sendable(Converter::new_async(Backend::Gpu))?;
    let device: &wgpu::Device = own.device().unwrap();
    assert_eq!(tristim::gpu::adapters()[0].name, device.adapter_info().name);
    let shared = Converter::from_device(Backend::Gpu, device, &device.queue())?;
    let (source, mut result) = (picture()?, Image::new(2, 2, FLOATS, Space::LAB)?);
    sendable(shared.convert_async(source.view(), result.view_mut(), &Options::default()))?;
    assert!(error(result.samples()?) < 1e-3);

    let pass = Pass::new(device, Conversion::new(Space::SRGB, Space::LAB))?;
    let texels = RGB.map(|[r, g, b]| [r, g, b, 1.0]);
    let (usage, bytes) = (TextureUsages::TEXTURE_BINDING, bytemuck::cast_slice(&texels));
    let texture = device::texture(device, [2, 2], TextureFormat::Rgba32Float, usage, bytes);
    let region = Pixels::texture(&texture).with_region(0, 0, 2, 2).with_alpha(Alpha::Straight);
    let buffers = [(); 2].map(|()| device::buffer(device, &[0; 48]));
    let mut encoder = device.create_command_encoder(&Default::default());
    pass.encode(&mut encoder, &texture, Pixels::buffer(&buffers[0], 2, 2, FLOATS))?;
    pass.encode(&mut encoder, region, Pixels::strided_buffer(&buffers[1], 0, 2, 2, 24, FLOATS))?;
    device.queue().submit([encoder.finish()]);
    for buffer in &buffers {
        assert!(error(&bytemuck::pod_collect_to_vec(&device::read_buffer(device, buffer))) < 1e-3);
    }
    Ok(())
}
