//! Listening, and the life of a connection.

use std::convert::Infallible;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use rddc::{Error, ErrorKind, Result};
use tokio::net::{TcpListener, TcpStream};
use tokio::runtime::Runtime;
use tokio_io_timeout::TimeoutStream;

use super::jobs::Jobs;
use super::options::{Host, Options};
use super::reload::Watcher;
use super::routes;

/// A connection is closed if it sends no head of a request for this long, or takes nothing of a reply.
const IDLE: Duration = Duration::from_secs(30);
/// How long to wait when the system has no room for another connection.
const CROWDED: Duration = Duration::from_millis(50);
/// That of a main thread, on which the other commands do this work.
const STACK_BYTES: usize = 8 << 20;

/// A server that listens and has loaded its files.
pub(crate) struct Server {
    runtime: Runtime,
    listener: TcpListener,
    address: SocketAddr,
    jobs: Arc<Jobs>,
}

impl Server {
    pub(crate) fn start(options: Options, host: impl Host) -> Result<Self> {
        let wanted = options.address;
        let failed =
            |cause| Error::new(ErrorKind::Io, format!("cannot listen on {wanted}: {cause}"));
        let mut runtime = tokio::runtime::Builder::new_current_thread();
        let runtime =
            runtime.enable_all().thread_stack_size(STACK_BYTES).build().map_err(failed)?;
        let listener = runtime.block_on(TcpListener::bind(wanted));
        let listener =
            listener.map_err(|cause| failed(cause).help("`--port 0` picks a free port"))?;
        let (address, mut watcher) = (listener.local_addr().map_err(failed)?, Watcher::default());
        let served = watcher.load(&host, &options)?;
        host.say(&format!("loaded {}", served.summary()));
        let jobs = Arc::new(Jobs::new(options, Box::new(host), served));
        let watched = jobs.clone();
        let follow = move || watcher.follow(&watched.current, &*watched.host, &watched.options);
        std::thread::Builder::new().stack_size(STACK_BYTES).spawn(follow).map_err(failed)?;
        Ok(Self { runtime, listener, address, jobs })
    }

    /// Where this machine reaches its page.
    pub(crate) fn url(&self) -> String {
        let mut address = self.address;
        if address.ip().is_unspecified() {
            address.set_ip(if address.is_ipv4() {
                Ipv4Addr::LOCALHOST.into()
            } else {
                Ipv6Addr::LOCALHOST.into()
            });
        }
        format!("http://{address}/")
    }

    /// Answers for as long as the process lives.
    pub(crate) fn run(self) -> ! {
        self.runtime.block_on(async {
            loop {
                match self.listener.accept().await {
                    Ok((stream, _)) => drop(tokio::spawn(converse(stream, self.jobs.clone()))),
                    Err(_) => tokio::time::sleep(CROWDED).await,
                }
            }
        })
    }
}

async fn converse(stream: TcpStream, jobs: Arc<Jobs>) {
    let _ = stream.set_nodelay(true);
    let mut stream = TimeoutStream::new(stream);
    stream.set_write_timeout(Some(IDLE));
    let service =
        service_fn(|request| async { Ok::<_, Infallible>(routes::respond(&jobs, request).await) });
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(IDLE);
    // A client that leaves or sends no HTTP is no fault of the server's.
    let _ = http.serve_connection(TokioIo::new(Box::pin(stream)), service).await;
}
