#include "explore/server.hpp"

#include <fcntl.h>
#include <httplib.h>
#include <mpfr.h>
#include <tbb/task_arena.h>

#include <future>

#include "base/file.hpp"
#include "base/process_limits.hpp"
#include "base/text.hpp"
#include "explore/bookmark_timeline.hpp"
#include "explore/page_files.hpp"
#include "explore/render_service.hpp"
#include "import/load_scene.hpp"
#include "import/palette_file.hpp"

namespace esc::explore {
namespace {

using httplib::Request;
using httplib::Response;
using Handled = httplib::Server::HandlerResponse;

constexpr const char* kAddress = "127.0.0.1";
constexpr const char* kJson = "application/json; charset=utf-8";
/// Requests in hand at once; more wait their turn.
constexpr std::size_t kConnections = 12;

void answer_error(Response& response, int status, const std::exception& error) {
  response.status = status;
  response.set_content(error_json(error), kJson);
}

/// Another site can point a name of its own at this machine, but can't send these. The port is
/// left open, since a tunnel may change it.
bool is_local(const std::string& host) {
  const std::string name = lower(host.substr(0, host.find(':')));
  return name == kAddress || name == "localhost";
}

/// Decides from the headers alone, before any body is read.
Handled screen(const Request& request, Response& response) {
  const auto reject = [&](int status, const std::string& reason) {
    answer_error(response, status, InputError(reason));
    return Handled::Handled;
  };
  const std::string host = request.get_header_value("Host");
  if (!is_local(host)) return reject(403, "the Host must be 127.0.0.1 or localhost");
  if (request.has_header("Origin") && request.get_header_value("Origin") != "http://" + host) {
    return reject(403, "the Origin must be the explorer's own page");
  }
  if (request.method == "GET" || request.method == "HEAD") return Handled::Unhandled;
  if (request.method != "POST") return reject(405, "the method must be GET or POST");
  // cpp-httplib bounds neither a chunked body nor what a compressed one grows to.
  if (request.has_header("Transfer-Encoding") || !request.has_header("Content-Length")) {
    return reject(411, "a request needs a Content-Length");
  }
  if (request.has_header("Content-Encoding")) return reject(415, "a request can't be compressed");
  const bool holds_file = is_one_of(request.path, "/api/open /api/palette /api/timeline");
  const std::size_t most = holds_file ? kMaxTextBytes : kMaxRequestBytes;
  if (std::strtoull(request.get_header_value("Content-Length").c_str(), nullptr, 10) > most) {
    return reject(413, fmt::format("the request is larger than {} MB", most >> 20));
  }
  return Handled::Unhandled;
}

/// Explains the errors that cpp-httplib finds by itself.
Handled explain(const Request& request, Response& response) {
  if (!response.body.empty()) return Handled::Unhandled;
  answer_error(response, response.status,
               InputError(response.status == 404
                              ? fmt::format("there is nothing at {}", excerpt(request.path))
                              : "the request is too long, or is not well-formed HTTP"));
  return Handled::Handled;
}

httplib::Server::Handler guarded(httplib::Server::Handler handler) {
  return [handler = std::move(handler)](const Request& request, Response& response) {
    try {
      handler(request, response);
    } catch (const InputError& error) {
      answer_error(response, 400, error);
    } catch (const std::exception& error) {
      answer_error(response, 500, error);
    }
  };
}

const char* media_type(std::string_view name) {
  if (name.ends_with(".html")) return "text/html; charset=utf-8";
  if (name.ends_with(".css")) return "text/css; charset=utf-8";
  return name.ends_with(".svg") ? "image/svg+xml" : "text/javascript; charset=utf-8";
}

void add_page(httplib::Server& server, const ViewState& start) {
  for (const PageFile& file : page_files()) {
    const std::string pattern = file.name == "index.html" ? "" : replace_all(file.name, ".", "\\.");
    server.Get("/" + pattern, [&file](const Request&, Response& response) {
      response.set_content(file.contents.data(), file.contents.size(), media_type(file.name));
    });
  }
  server.Get("/api/choices", [json = choices_json(start)](const Request&, Response& response) {
    response.set_content(json, kJson);
  });
}

void describe_view(const Request& request, Response& response) {
  response.set_content(view_json(parse_view_request(request.body)), kJson);
}

/// The body is the file. Its name is only a hint at the format, and a word for messages.
std::string name_of_file(const Request& request) {
  return request.has_param("name") ? request.get_param_value("name") : "the file";
}

void open_file(const Request& request, Response& response) {
  std::vector<std::string> notes;
  const Scene scene = scene_from_bytes(request.body, name_of_file(request), collecting({}, notes));
  response.set_content(scene_json(scene, notes), kJson);
}

void open_palette(const Request& request, Response& response) {
  std::vector<std::string> notes;
  const std::string name = name_of_file(request);
  const std::string text = decode_text(request.body, name);
  const Palette palette =
      palette_from_text(text, name, request.get_param_value("gradient"), collecting({}, notes));
  response.set_content(palette_json(palette, gradient_names(text), notes), kJson);
}

void make_timeline(const Request& request, Response& response) {
  std::vector<std::string> notes;
  TimelineRequest wanted = parse_timeline_request(request.body);
  const std::string text = timeline_of(std::move(wanted.keys), wanted.film, collecting({}, notes));
  response.set_content(timeline_json(text, notes), kJson);
}

Connection connection_to(httplib::DataSink& sink, const Control& control) {
  return {[&sink](std::string_view bytes) { return sink.write(bytes.data(), bytes.size()); },
          [&sink, &control] { return !control.cancelled() && sink.is_writable(); }};
}

/// The request is checked before the stream begins, so a bad one still gets its status.
httplib::Server::Handler streamed(
    RenderService& service,
    const std::function<void(RenderService&, const ViewRequest&, Job&)>& work,
    const Control& control, std::chrono::milliseconds time_limit = kMaxJobTime) {
  return guarded(
      [&service, work, &control, time_limit](const Request& request, Response& response) {
        const auto stream = [&service, work, &control, time_limit,
                             view = parse_view_request(request.body)](std::size_t /*offset*/,
                                                                      httplib::DataSink& sink) {
          Job job(connection_to(sink, control), time_limit);
          job.run([&] { work(service, view, job); });
          sink.done();
          return true;
        };
        response.set_chunked_content_provider("application/octet-stream", stream);
      });
}

httplib::Server::Handler downloaded(Downloads& downloads, const Control& control) {
  return guarded([&downloads, &control](const Request& request, Response& response) {
    const auto download = downloads.find(request.get_param_value("ticket"));
    if (!download) {
      return answer_error(response, 404,
                          InputError("this download is over; start it again from the page"));
    }
    response.set_header("Content-Disposition", "attachment");
    response.set_chunked_content_provider(
        "image/png", [download, &control](std::size_t /*offset*/, httplib::DataSink& sink) {
          // Without its last chunk, the browser knows that the file is not whole, and discards it.
          if (!download->relay(connection_to(sink, control))) return false;
          sink.done();
          return true;
        });
  });
}

/// MPFR keeps caches for each thread, and leaves it to us to free them before the thread ends.
Handled begin_request(const Request& request, Response& response) {
  struct MpfrCaches {
    ~MpfrCaches() { mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE); }
  };
  thread_local const MpfrCaches caches;
  return screen(request, response);
}

void configure(httplib::Server& server) {
  server.new_task_queue = [] { return new httplib::ThreadPool(kConnections); };
  server.set_pre_routing_handler(begin_request);
  server.set_error_handler(httplib::Server::HandlerWithResponse(explain));
  server.set_payload_max_length(kMaxTextBytes);
  // One request to a connection, so that the unread body of a refused one is never taken for
  // another.
  server.set_keep_alive_max_count(1);
  server.set_keep_alive_timeout(1);
  server.set_tcp_nodelay(true);
  server.set_default_headers(
      {{"Content-Security-Policy",
        "default-src 'self'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'"},
       {"X-Content-Type-Options", "nosniff"},
       {"Cache-Control", "no-store"}});
}

int bind_port(httplib::Server& server, std::optional<int> wanted) {
  // The default options have SO_REUSEPORT, with which two servers would share a port in silence.
  const auto listener = std::make_shared<int>(-1);
  server.set_socket_options([listener](int socket) {
    const int on = 1;
    ::setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on));
    ::fcntl(socket, F_SETFD, FD_CLOEXEC);  // or a browser that we start would keep the port
    *listener = socket;
  });
  int port = wanted.value_or(kDefaultPort);
  if (port == 0 || !server.bind_to_port(kAddress, port)) {
    if (wanted.value_or(0) != 0) {
      refuse("cannot listen on port {}: {}; give another --port, or 0 for any free one", port,
             errno == EADDRINUSE ? "it is in use" : error_text(errno));
    }
    port = server.bind_to_any_port(kAddress);
    if (port < 0) fail("cannot listen on {}: {}", kAddress, error_text(errno));
  }
  // The library's queue of five is shorter than a page's burst, and a dropped call waits a second.
  ::listen(*listener, SOMAXCONN);
  return port;
}

}  // namespace

void serve(const ServerOptions& options, const Control& control,
           const std::function<void(const std::string& url)>& on_listening) {
  // cpp-httplib hangs if it can't start its pool. The others listen, and watch two jobs.
  constexpr int kThreads = kConnections + 3;
  if (startable_threads(kThreads) < kThreads) {
    fail("the explorer needs {} threads for its server; raise the limits of ulimit -v and -u",
         kThreads);
  }
  RenderService service(options.isa, tbb::this_task_arena::max_concurrency());
  httplib::Server server;
  configure(server);
  add_page(server, options.start);
  server.Post("/api/view", guarded(describe_view));
  server.Post("/api/open", guarded(open_file));
  server.Post("/api/palette", guarded(open_palette));
  server.Post("/api/timeline", guarded(make_timeline));
  server.Post("/api/poster",
              streamed(service, &RenderService::render_poster, control, kNoTimeLimit));
  server.Get("/api/download", downloaded(service.downloads(), control));
  server.Post("/api/draw", streamed(service, &RenderService::draw, control));
  server.Post("/api/png", streamed(service, &RenderService::render_png, control));
  server.Post("/api/scene", streamed(service, &RenderService::save_scene, control));
  server.Post("/api/minibrot", streamed(service, &RenderService::find, control));
  on_listening(fmt::format("http://{}:{}/", kAddress, bind_port(server, options.port)));

  auto listening = std::async(std::launch::async, [&] { return server.listen_after_bind(); });
  for (bool stopped = false;
       listening.wait_for(std::chrono::milliseconds(50)) == std::future_status::timeout;) {
    if (stopped || !control.cancelled() || !server.is_running()) continue;
    server.stop();
    stopped = true;
  }
  control.check();
  fail("the server can no longer accept connections");
}

}  // namespace esc::explore
