// `escapade explore` over HTTP, on a port of its own.
#include <httplib.h>

#include <atomic>
#include <csignal>
#include <filesystem>
#include <future>
#include <sstream>
#include <utility>

#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/process.hpp"

namespace esc::test {
namespace {

/// Hours of work: every pixel runs to the limit.
constexpr const char* kEndless =
    R"({"canvas":"a","scene":[["size","256x256"],["center","0,0"],["zoom","99"],
        ["shortcuts","false"],["max-iter","1e12"]]})";

using Requests = std::vector<std::pair<std::string, std::string>>;

struct Reply {
  int status = 0;
  std::string body;
  bool whole = false;
};

struct Explorer {
  explicit Explorer(const std::vector<std::string>& command =
                        escapade_command({"explore", "dragon", "--port", "0", "--no-open"}))
      : process(command, {.directory = folder.path()}) {
    while (process.running() && !process.out().ends_with("/\n")) usleep(1000);
    REQUIRE(process.out().starts_with("http://127.0.0.1:"));
    port = std::stoi(process.out().substr(17));
  }

  /// A GET if there is no body. `on_data` and `on_body` return whether to read on.
  Reply ask(const std::string& path, const std::string& body = "", httplib::Headers headers = {},
            const std::function<bool()>& on_data = {},
            const std::function<bool(const std::string&)>& on_body = {}) const {
    httplib::Client client("127.0.0.1", port);
    client.set_read_timeout(60);
    httplib::Request request;
    request.method = body.empty() ? "GET" : "POST";
    request.path = path;
    request.headers = std::move(headers);
    request.body = body;
    Reply reply;
    request.response_handler = [&](const httplib::Response& response) {
      reply.status = response.status;
      return !on_data || on_data();
    };
    request.content_receiver = [&](const char* data, std::size_t size, std::uint64_t,
                                   std::uint64_t) {
      reply.body.append(data, size);
      return !on_body || on_body(reply.body);
    };
    reply.whole = static_cast<bool>(client.send(request));
    return reply;
  }

  struct Poster {
    std::future<Reply> progress;
    std::string download;  ///< its path
  };

  /// Returns once there is a ticket. The page goes away at the first news after `closed` is set.
  [[nodiscard]] Poster order_poster(const std::string& body,
                                    const std::atomic<bool>& closed) const {
    const auto ticket = std::make_shared<std::promise<std::string>>();
    auto issued = ticket->get_future();
    auto progress = std::async(std::launch::async, [this, body, &closed, ticket] {
      bool told = false;
      return ask("/api/poster", body, {}, {}, [&](const std::string& text) {
        const std::size_t at = text.find(R"("ticket":")");
        if (at != text.npos && !std::exchange(told, true))
          ticket->set_value(text.substr(at + 10, 32));
        return !closed;
      });
    });
    REQUIRE(issued.wait_for(std::chrono::seconds(60)) == std::future_status::ready);
    return {std::move(progress), "/api/download?ticket=" + issued.get()};
  }

  /// Returns once the drawing has begun.
  [[nodiscard]] std::future<Reply> draw_endlessly() const {
    auto reply = std::async(std::launch::async, [this] { return ask("/api/draw", kEndless); });
    for (const int start = ticks(); ticks() < start + 10;) usleep(5000);
    return reply;
  }

  /// Of CPU time so far.
  [[nodiscard]] int ticks() const {
    std::istringstream fields(read_file("/proc/" + std::to_string(process.pid()) + "/stat"));
    std::string field;
    for (int k = 0; k < 14; ++k) fields >> field;
    return std::stoi(field);
  }

  TempDir folder;
  Process process;
  int port = 0;
};

bool answers(const Reply& reply, int status, const std::string& text) {
  UNSCOPED_INFO(reply.status << " " << reply.body.substr(0, 400));
  return reply.status == status && reply.body.find(text) != std::string::npos;
}

TEST_CASE("the page is served from the binary, and to this machine's own pages only") {
  const Explorer explorer;
  const std::string port = std::to_string(explorer.port);
  CHECK(explorer.ask("/").body == read_file(ESCAPADE_SOURCE_DIR "/src/explore/page/index.html"));
  CHECK(answers(explorer.ask("/api/choices"), 200, R"x(["formula","c*z*(1-z)"])x"));
  CHECK(explorer.ask("/", "", {{"Host", "localhost:" + port}}).status == 200);
  for (const std::string host : {"example.test:", "localhost.example.test:", "127.0.0.1.test:"}) {
    CHECK(answers(explorer.ask("/", "", {{"Host", host + port}}), 403, "Host"));
  }
  const std::string body = R"({"size":{"width":8,"height":8}})";
  CHECK(explorer.ask("/api/draw", body, {{"Origin", "http://127.0.0.1:" + port}}).status == 200);
  for (const char* origin : {"http://example.test", "http://127.0.0.1:1", "null"}) {
    CHECK(answers(explorer.ask("/api/draw", body, {{"Origin", origin}}), 403, "Origin"));
  }
  for (const auto& [path, sent] : Requests{{"/api/poster", body},
                                           {"/api/palette", body},
                                           {"/api/timeline", body},
                                           {"/api/download", ""}}) {
    CHECK(answers(explorer.ask(path, sent, {{"Origin", "http://example.test"}}), 403, "Origin"));
    CHECK(answers(explorer.ask(path, sent, {{"Host", "example.test"}}), 403, "Host"));
  }
}

TEST_CASE("no request reads or writes a path") {
  const Explorer explorer;
  write_file(explorer.folder / "own.map", "1 2 3\n4 5 6\n");
  write_file(explorer.folder / "own.toml", "[view]\nzoom = 77\n");
  for (const char* path : {"/own.toml", "/../own.toml", "/%2e/own.toml", "/mainXjs"}) {
    CHECK(answers(explorer.ask(path), 404, "there is nothing at"));
  }
  CHECK(answers(explorer.ask("/api/view", R"({"set":[["palette","own.map"]]})"), 400, "palette"));
  CHECK(answers(explorer.ask("/api/view", R"({"preset":"own.toml"})"), 400, "no preset"));
  CHECK(answers(explorer.ask("/api/view", R"({"set":[["save-scene","x"]]})"), 400, "no setting"));
  CHECK(answers(explorer.ask("/api/open?name=own.toml", "[view]\nzoom = 5"), 200, R"("zoom","5")"));
  CHECK(explorer.ask("/api/open?name=a.toml", "[color]\npalette = 'own.map'").status == 400);
  CHECK(
      answers(explorer.ask("/api/palette?name=own.map", "9 9 9\n0 0 0\n"), 200, "#090909,#000000"));
  CHECK(answers(explorer.ask("/api/view", R"({"paste":"escapade render own.toml"})"), 400,
                "use Open"));
  CHECK(answers(explorer.ask("/api/view", R"({"paste":"--palette own.map --save-scene x"})"), 200,
                "Left out"));
  CHECK(explorer.folder.names().size() == 2);
}

TEST_CASE("bad and oversized requests get a status and a cause") {
  const Explorer explorer;
  for (const auto& [body, cause] :
       Requests{{"{", "malformed"},
                {"[]", "not a JSON object"},
                {"\xff\xfe", "malformed"},
                {std::string(100000, '['), "nested"},
                {R"({"scene":[["zoom",3]]})", "malformed"},
                {R"({"scene":[["zoom"]]})", "malformed"},
                {R"({"move":{"x":1}})", "malformed"},
                {R"({"move":{"x":1e999,"y":0,"by":1}})", "malformed"},
                {R"({"move":{"x":0,"y":0,"by":0}})", "'by' is not between"},
                {R"({"size":{"width":0,"height":5}})", "'width' is not between"},
                {R"({"size":{"width":8000,"height":8000}})", "too large"},
                {R"({"scene":[["size","100000x1"]]})", "too large"},
                {R"({"toward":2})", "'toward' is not between"},
                {R"({"output":[["size","A99"]]})", R"("key":"size")"},
                {R"({"output":[["zoom","2"]]})", "not a setting of the output"},
                {R"({"set":[["formula","z^^2"]]})", R"("key":"formula")"},
                {R"({"set":[["precision","f64"],["zoom","1e30"]]})", "too fine"}}) {
    for (const char* path :
         {"/api/view", "/api/draw", "/api/png", "/api/poster", "/api/minibrot"}) {
      CHECK(answers(explorer.ask(path, body), 400, cause));
    }
  }
  for (const auto& [body, cause] :
       Requests{{"{}", "malformed"},
                {R"({"keys":[[]],"names":[]})", "malformed"},
                {R"({"keys":[],"names":[]})", "from 2 to 10000 bookmarks"},
                {R"({"keys":[[["zom","1"]]],"names":["Bay"]})", "the bookmark 'Bay'"}}) {
    CHECK(answers(explorer.ask("/api/timeline", body), 400, cause));
  }
  CHECK(answers(explorer.ask("/api/palette?name=a.map", "hello"), 400, "a.map"));
  // Only the headers are sent, since they alone decide.
  httplib::Client client("127.0.0.1", explorer.port);
  const auto status_of = [&](const char* path, const httplib::Headers& headers) {
    httplib::Request request;
    request.method = "POST";
    request.path = path;
    request.headers = headers;
    const auto result = client.send(request);
    return result ? result->status : 0;
  };
  CHECK(status_of("/api/view", {{"Content-Length", "3000000"}}) == 413);
  CHECK(status_of("/api/open", {{"Content-Length", "17000000"}}) == 413);
  CHECK(status_of("/api/view", {{"Transfer-Encoding", "chunked"}}) == 411);
  CHECK(status_of("/api/view", {{"Content-Encoding", "gzip"}}) == 415);
  CHECK(client.Delete("/")->status == 405);
}

TEST_CASE("a saved PNG is the file that render writes") {
  const Explorer explorer;
  const std::string stream =
      explorer.ask("/api/png", R"({"preset":"ship","set":[["size","64x48"],["depth","16"]]})").body;
  REQUIRE(stream.size() > 8);
  run_escapade(
      {"render", "ship", "--size", "64x48", "--depth", "16", "-o", explorer.folder / "a.png"});
  CHECK(stream.ends_with(read_file(explorer.folder / "a.png")));
}

TEST_CASE("a poster's download is the file that its command writes, and its ticket works once") {
  const Explorer explorer;
  const std::string request =
      R"({"preset":"ship","set":[["look","auto"],["depth","16"],["aa","1"]],"size":{"width":80,"height":60},
          "output":[["size","1x5in"],["dpi","100"]]})";
  const std::atomic<bool> closed = false;
  auto poster = explorer.order_poster(request, closed);
  CHECK(answers(explorer.ask("/api/download?ticket=0"), 404, "is over"));
  const Reply file = explorer.ask(poster.download);
  CHECK(file.whole);
  CHECK(answers(poster.progress.get(), 200, R"("type":"file")"));
  CHECK(answers(explorer.ask(poster.download), 404, "is over"));
  CHECK(explorer.folder.names().empty());

  const std::string view = explorer.ask("/api/view", request).body;
  const std::size_t flags = view.find("escapade render") + 8;
  const std::string command = "\"$0\"" + view.substr(flags, view.find('"', flags) - flags);
  REQUIRE(
      run({"sh", "-c", command, ESCAPADE_BINARY}, {.directory = explorer.folder.path()}).status ==
      0);
  CHECK(decode_png(file.body).height == 500);
  CHECK(file.body == read_file(explorer.folder / "view.png"));
}

TEST_CASE("a poster streams, and stops when its page, its download or the server does") {
  Explorer explorer;
  // 120 GB of pixels, of which the first arrive at once.
  const std::string request =
      R"({"scene":[["max-iter","20"],["size","8x8"],["output-size","40000x1000000"]]})";
  std::atomic<bool> closed = false;
  auto poster = explorer.order_poster(request, closed);
  const std::string who = GENERATE("page", "download", "server");
  CAPTURE(who);
  bool stopped = false;
  const Reply file = explorer.ask(poster.download, "", {}, {}, [&](const std::string& bytes) {
    if (bytes.size() < 2000 || std::exchange(stopped, true)) return true;
    closed = who == "page";
    if (who == "server") explorer.process.signal(SIGINT);
    return who != "download";
  });
  CHECK(file.body.starts_with("\x89PNG"));
  CHECK(stopped);
  CHECK_FALSE(file.whole);
  const Reply progress = poster.progress.get();
  if (who == "download") CHECK(answers(progress, 200, "cancelled"));
  if (who == "server") CHECK(explorer.process.wait().status == 130);
  CHECK(explorer.folder.names().empty());
}

TEST_CASE("posters beyond the limit are refused, so that they can't take every connection") {
  Explorer explorer;
  const std::string request = R"({"size":{"width":8,"height":8}})";
  const std::atomic<bool> closed = false;
  std::vector<Explorer::Poster> posters(3);
  for (auto& poster : posters) poster = explorer.order_poster(request, closed);
  CHECK(answers(explorer.ask("/api/poster", request), 200, "3 posters are being drawn"));
  for (auto& poster : posters) CHECK(explorer.ask(poster.download).whole);
}

TEST_CASE("a script's exportSize keeps the view's shorter side") {
  const Explorer explorer;
  const Reply reply = explorer.ask(
      "/api/view", R"({"scene":[["zoom","5"],["size","40x40"]],"exportSize":"200x100"})");
  CHECK(answers(reply, 200, "escapade render --zoom 5 --size 200x100 -o view.png"));
  CHECK(answers(reply, 200, "escapade zoom --zoom 5 --size 200x100 -o dive.mp4"));
}

TEST_CASE("work stops for a newer view, for a closed connection, and for Ctrl-C") {
  Explorer explorer;
  auto stale = explorer.draw_endlessly();
  CHECK(answers(explorer.ask("/api/draw", R"({"canvas":"a","size":{"width":8,"height":8}})"), 200,
                R"("type":"done")"));
  CHECK(answers(stale.get(), 200, "cancelled"));

  const int start = explorer.ticks();
  explorer.ask("/api/png", kEndless, {}, [&] {
    while (explorer.ticks() < start + 10) usleep(5000);
    return false;
  });
  bool idle = false;
  for (int tries = 0; tries < 100 && !idle; ++tries) {
    const int before = explorer.ticks();
    usleep(200'000);
    idle = explorer.ticks() == before;
  }
  CHECK(idle);

  [[maybe_unused]] const auto running = explorer.draw_endlessly();
  explorer.process.signal(SIGINT);
  CHECK(explorer.process.wait().status == 130);
}

TEST_CASE("the first scene's limit is an inherited one, unless a flag gave it") {
  CHECK(answers(Explorer().ask("/api/choices"), 200, R"(["inherited-limit","true"])"));
  const Explorer typed(
      escapade_command({"explore", "dragon", "--max-iter", "9", "--port", "0", "--no-open"}));
  CHECK(answers(typed.ask("/api/choices"), 200, R"("startExtras":[])"));
}

TEST_CASE("a port in use is refused") {
  const Explorer explorer;
  const Outcome second =
      run_escapade({"explore", "--no-open", "--port", std::to_string(explorer.port)});
  CHECK(second.status == 2);
  CHECK_THAT(second.err, ContainsSubstring("in use; give another --port"));
}

TEST_CASE("the browser is opened at the page's address") {
  const TempDir programs;
  write_file(programs / "xdg-open", "#!/bin/sh\necho \"$1\" > opened\n");
  std::filesystem::permissions(programs / "xdg-open", std::filesystem::perms::owner_all);
  const Explorer explorer(
      {"env", "PATH=" + programs.path(), ESCAPADE_BINARY, "explore", "--port", "0"});
  const std::string path = explorer.folder / "opened";
  for (int tries = 0; tries < 2000; ++tries, usleep(10'000)) {
    if (std::filesystem::exists(path) && !read_file(path).empty()) break;
  }
  CHECK(read_file(path) == explorer.process.out());
}

}  // namespace
}  // namespace esc::test
