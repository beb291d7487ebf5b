//! Listening, and one task for each connection. One thread serves them all, since the real work is
//! done in other processes.

use std::convert::Infallible;
use std::io;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener};
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};

use super::Settings;
use super::routes::Site;
use crate::base::Error;

/// Further connections wait in the operating system's queue.
const MAX_CONNECTIONS: usize = 800;
const ACCEPT_RETRY_DELAY: Duration = Duration::from_millis(50);
/// How long a connection may be idle, or take to send its headers.
const HEADER_TIMEOUT: Duration = Duration::from_secs(10);
const MAX_HEADER_BYTES: usize = 64 << 10;
/// After this long, a connection takes no new request.
const CONNECTION_LIFETIME: Duration = Duration::from_secs(300);

pub(crate) struct Server {
    listener: TcpListener,
    /// The address that was bound, with the real port if port 0 was asked for.
    address: SocketAddr,
    site: Arc<Site>,
}

impl Server {
    pub(crate) fn bind(settings: Settings) -> Result<Self, Error> {
        let cannot_listen = |cause: io::Error| {
            Error::new(format!("cannot listen on {}: {cause}", settings.address))
                .help("choose another `--port`, or an address of this machine for `--listen`")
        };
        let listener = TcpListener::bind(settings.address).map_err(cannot_listen)?;
        listener.set_nonblocking(true).map_err(cannot_listen)?;
        let address = listener.local_addr().map_err(cannot_listen)?;

        let site = Arc::new(Site::new(settings)?);
        Ok(Self { listener, address, site })
    }

    /// Where a browser on this machine finds the page.
    pub(crate) fn url(&self) -> String {
        // An address such as `0.0.0.0` can be listened on, but not visited.
        let mut address = self.address;
        if address.ip().is_unspecified() {
            let loopback = match address {
                SocketAddr::V4(_) => Ipv4Addr::LOCALHOST.into(),
                SocketAddr::V6(_) => Ipv6Addr::LOCALHOST.into(),
            };
            address.set_ip(loopback);
        }
        format!("http://{address}/")
    }

    /// Returns only if it cannot start. Workers end when this process does, however that happens.
    pub(crate) fn run<Never>(self) -> Result<Never, Error> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        runtime.map_err(cannot_start)?.block_on(self.accept_forever())
    }

    async fn accept_forever<Never>(self) -> Result<Never, Error> {
        let listener = tokio::net::TcpListener::from_std(self.listener).map_err(cannot_start)?;
        let slots = Arc::new(Semaphore::new(MAX_CONNECTIONS));

        loop {
            let slot = slots.clone().acquire_owned().await;
            let Ok((stream, _)) = listener.accept().await else {
                // The process is probably out of descriptors, until some connection ends.
                sleep(ACCEPT_RETRY_DELAY).await;
                continue;
            };

            let site = self.site.clone();
            tokio::spawn(async move {
                serve_connection(stream, &site).await;
                drop(slot);
            });
        }
    }
}

fn cannot_start(cause: io::Error) -> Error {
    Error::new(format!("cannot start the server: {cause}"))
}

/// If the client goes away, the answer under way is dropped, which ends its worker.
async fn serve_connection(stream: tokio::net::TcpStream, site: &Site) {
    _ = stream.set_nodelay(true);
    let service = service_fn(|request| async { Ok::<_, Infallible>(site.respond(request).await) });
    let mut connection = pin!(
        http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(HEADER_TIMEOUT)
            .max_buf_size(MAX_HEADER_BYTES)
            .serve_connection(TokioIo::new(stream), service)
    );

    let has_ended = timeout(CONNECTION_LIFETIME, connection.as_mut()).await.is_ok();
    if has_ended {
        return;
    }

    // A request under way gets time to finish. Then the connection is cut, so that a client that
    // never reads its answer does not hold it for ever.
    connection.as_mut().graceful_shutdown();
    _ = timeout(CONNECTION_LIFETIME + site.limits.time, connection).await;
}
