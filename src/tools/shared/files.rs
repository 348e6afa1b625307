//! Opening inputs, and replacing outputs atomically.

use anyhow::{Context, Result, bail};
use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use tempfile::NamedTempFile;

/// A file or standard input.
pub struct Source {
    pub name: String,
    pub stream: Box<dyn Read>,
    /// Whether reading waits for more to arrive, as on a pipe or a terminal. Once this is cleared,
    /// the stream ends where nothing has arrived.
    pub is_waiting: Arc<AtomicBool>,
}

impl Source {
    /// Opens `path`. A `-` means standard input.
    pub fn open(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Ok(Self::of_file(
                "standard input".into(),
                standard_input().context("cannot read standard input")?,
            ));
        }
        let name = path.display().to_string();
        let file = File::open(path).with_context(|| format!("cannot read {name}"))?;
        Ok(Self::of_file(name, file))
    }

    fn of_file(name: String, file: File) -> Self {
        if file.metadata().is_ok_and(|metadata| metadata.is_file()) {
            return Self { name, stream: Box::new(file), is_waiting: Arc::default() };
        }
        let is_waiting = Arc::new(AtomicBool::new(true));
        Self { name, stream: Box::new(Pipe { file, is_waiting: is_waiting.clone() }), is_waiting }
    }

    pub fn from_bytes(name: &str, bytes: Vec<u8>) -> Self {
        Self {
            name: name.into(),
            stream: Box::new(io::Cursor::new(bytes)),
            is_waiting: Arc::default(),
        }
    }

    pub fn read_to_end(&mut self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.stream
            .read_to_end(&mut bytes)
            .with_context(|| format!("cannot read {}", self.name))?;
        self.is_waiting.store(false, Ordering::SeqCst);
        Ok(bytes)
    }
}

/// Standard input without std's buffer, which would hide what has arrived.
fn standard_input() -> io::Result<File> {
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned();
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdin()).try_clone_to_owned();
    handle.map(File::from)
}

struct Pipe {
    file: File,
    is_waiting: Arc<AtomicBool>,
}

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.is_waiting.load(Ordering::SeqCst) || has_arrived(&self.file) {
            self.file.read(buffer)
        } else {
            Ok(0)
        }
    }
}

/// Whether a read would return data at once.
#[cfg(unix)]
fn has_arrived(pipe: &File) -> bool {
    rustix::io::ioctl_fionread(pipe).is_ok_and(|count| count > 0)
}

#[cfg(windows)]
fn has_arrived(pipe: &File) -> bool {
    use std::os::windows::io::AsRawHandle;
    use std::ptr::null_mut;
    use windows_sys::Win32::System::Pipes::PeekNamedPipe;
    let mut count = 0;
    // SAFETY: the handle is open, and all that is written is `count`, which a failure leaves at 0.
    unsafe {
        PeekNamedPipe(pipe.as_raw_handle(), null_mut(), 0, null_mut(), &mut count, null_mut())
    };
    count > 0
}

/// A text file in any of the accepted encodings.
pub fn read_text(path: &Path) -> Result<String> {
    let text = File::open(path).and_then(super::text::read_all);
    text.with_context(|| format!("cannot read {}", path.display()))
}

/// Whether two paths lead to one file, which need not exist yet.
pub fn is_same(a: &Path, b: &Path) -> bool {
    let real = |path: &Path| {
        let path = std::path::absolute(path).ok()?;
        fs::canonicalize(&path)
            .ok()
            .or_else(|| Some(fs::canonicalize(path.parent()?).ok()?.join(path.file_name()?)))
    };
    real(a).is_some_and(|a| Some(a) == real(b))
}

/// Fails if one of `outputs`, each with its flag, would replace an input, another output, or the
/// file that standard output goes to.
pub fn reject_overwrites<'a>(
    inputs: impl IntoIterator<Item = &'a Path>,
    outputs: &[(&str, &'a Option<PathBuf>)],
) -> Result<()> {
    // Only Unix can trace the standard streams to their files.
    let traced = |path| {
        if path == Path::new("-") {
            cfg!(unix).then(|| Path::new("/dev/stdin"))
        } else {
            Some(path)
        }
    };
    let mut taken = Vec::from_iter(inputs.into_iter().filter_map(traced));
    // With --output, the result does not go to standard output.
    if cfg!(unix) && !outputs.iter().any(|(flag, path)| *flag == "--output" && path.is_some()) {
        taken.push(Path::new("/dev/stdout"));
    }
    for (flag, path) in outputs.iter().filter_map(|(flag, path)| Some((flag, path.as_deref()?))) {
        if !is_stream(path) && taken.iter().any(|other| is_same(other, path)) {
            bail!("{flag}: cannot write {}: this command already uses that file", path.display());
        }
        taken.push(path);
    }
    Ok(())
}

/// Where a result goes. A file is untouched until [`commit`](Self::commit).
pub enum Destination {
    /// Standard output, a device or a pipe, none of which can be replaced.
    Stream(Box<dyn Write>),
    /// The draft is made at the first write, so a run that is killed leaves nothing behind.
    File { path: PathBuf, draft: Option<NamedTempFile> },
}

impl Destination {
    /// Makes sure now that `path` can be written. `None` and `-` mean standard output.
    pub fn open(path: Option<&Path>) -> Result<Self> {
        match path.filter(|path| *path != Path::new("-")) {
            None => Ok(Self::Stream(Box::new(io::stdout()))),
            Some(path) => {
                Self::file(path).with_context(|| format!("cannot write {}", path.display()))
            }
        }
    }

    /// [`open`](Self::open) for an output that was perhaps not asked for.
    pub fn optional(path: Option<&PathBuf>) -> Result<Option<Self>> {
        path.map(|path| Self::open(Some(path))).transpose()
    }

    fn file(path: &Path) -> Result<Self> {
        if is_windows_device(path) {
            return Ok(Self::Stream(Box::new(File::options().write(true).open(path)?)));
        }
        if path.exists() {
            let file = File::options().append(true).open(path)?;
            if is_stream(path) {
                return Ok(Self::Stream(Box::new(file)));
            }
        } else if path.file_name().is_none()
            || path.to_string_lossy().ends_with(std::path::is_separator)
        {
            bail!("it is not the name of a file");
        }
        // A symbolic link stays, and its target is replaced.
        let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        draft_for(&path).map_err(|error| io::Error::from(error.kind()))?;
        Ok(Self::File { path, draft: None })
    }

    /// Puts what was written in place.
    pub fn commit(self) -> Result<()> {
        match self {
            Self::Stream(mut stream) => Ok(stream.flush()?),
            Self::File { path, draft } => {
                let draft = draft.map_or_else(|| draft_for(&path), Ok);
                // Unlike `persist`, std's rename can replace a file that Windows has open for reading.
                let placed = draft.and_then(|mut draft| {
                    fs::rename(draft.path(), &path).map(|()| draft.disable_cleanup(true))
                });
                placed.with_context(|| format!("cannot write {}", path.display()))
            }
        }
    }

    /// Writes `content` and commits it.
    pub fn put(mut self, content: impl AsRef<[u8]>) -> Result<()> {
        self.write_all(content.as_ref()).context("cannot write the output")?;
        self.commit()
    }
}

/// Whether an output is written in place, since it cannot be replaced.
fn is_stream(path: &Path) -> bool {
    path == Path::new("-")
        || is_windows_device(path)
        || path.starts_with("/dev/fd")
        || path == Path::new("/dev/stdout")
        || fs::metadata(path).is_ok_and(|existing| !existing.is_file())
}

/// A nameless file with these bytes, for a child's standard input. Unlike a pipe, it cannot block.
pub fn input_of(bytes: &[u8]) -> io::Result<File> {
    let mut file = tempfile::tempfile()?;
    file.write_all(bytes)?;
    file.rewind()?;
    Ok(file)
}

/// Windows tells nothing about a device such as NUL, but spells it as one.
fn is_windows_device(path: &Path) -> bool {
    cfg!(windows)
        && std::path::absolute(path).is_ok_and(|path| path.to_string_lossy().starts_with(r"\\.\"))
}

fn draft_for(path: &Path) -> io::Result<NamedTempFile> {
    let folder = path.parent().unwrap_or(Path::new("."));
    let create = |draft: &Path| File::options().write(true).create_new(true).open(draft);
    let draft = tempfile::Builder::new().prefix(".lehr-").make_in(folder, create)?;
    if let Ok(existing) = fs::metadata(path) {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    Ok(draft)
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Stream(stream) => stream.write(bytes),
            Self::File { draft: Some(draft), .. } => draft.write(bytes),
            Self::File { path, draft } => draft.insert(draft_for(path)?).write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Stream(stream) => stream.flush(),
            Self::File { .. } => Ok(()),
        }
    }
}

/// Prints a result on standard output. Unlike `println!`, it survives a closed pipe.
pub fn print(text: &str) -> Result<()> {
    Destination::open(None)?.put(format!("{text}\n"))
}

/// Tells the user something on standard error, if that is still open.
pub fn tell(text: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{text}");
}

/// A stream that keeps a checksum, and perhaps a copy, of what passes through it.
pub struct Tee<S> {
    pub stream: S,
    pub checksum: crc32fast::Hasher,
    pub copy: Option<Vec<u8>>,
}

impl<S> Tee<S> {
    pub fn new(stream: S, keep_copy: bool) -> Self {
        Self { stream, checksum: crc32fast::Hasher::new(), copy: keep_copy.then(Vec::new) }
    }

    fn note(&mut self, bytes: &[u8]) {
        self.checksum.update(bytes);
        if let Some(copy) = &mut self.copy {
            copy.extend_from_slice(bytes);
        }
    }
}

impl<S: Read> Read for Tee<S> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(buffer)?;
        self.note(&buffer[..count]);
        Ok(count)
    }
}

impl<S: Write> Write for Tee<S> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.stream.write(bytes)?;
        self.note(&bytes[..count]);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream.flush()
    }
}
