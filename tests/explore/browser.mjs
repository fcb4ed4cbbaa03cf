// Starts the explorer and a headless Chromium, and drives the page through the DevTools protocol.
// The protocol runs over a pipe, so this needs no package and opens no port of its own.
import { spawn } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { mkdtempSync } from "node:fs";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const PATIENCE = 60_000;

/** Polls until `probe` gives something true, and returns that. */
export async function until(probe) {
  for (const deadline = Date.now() + PATIENCE; Date.now() < deadline; await sleep(25)) {
    const result = await probe();
    if (result) return result;
  }
  throw new Error(`Gave up waiting for ${probe}`);
}

export class Browser {
  /** What the page has thrown or logged as an error, and the addresses that it has asked for. */
  errors = [];
  requests = [];
  folder = mkdtempSync(join(tmpdir(), "escapade-browser-"));
  #events = new EventEmitter();
  #calls = 0;
  #server;
  #chromium;
  #session;

  /** `words` follow "escapade explore". */
  async start(escapade, words = []) {
    this.#server = spawn(escapade, ["explore", "--port", "0", "--no-open", "--quiet", ...words], {
      stdio: ["ignore", "pipe", "pipe"],
    });
    let complaints = "";
    this.#server.stderr.on("data", (text) => (complaints += text));
    const [line] = await Promise.race([once(this.#server.stdout, "data"), once(this.#server, "close")]);
    if (!Buffer.isBuffer(line)) throw new Error(complaints);
    this.url = String(line).trim();

    this.#chromium = spawn(process.env.CHROMIUM ?? "chromium", [
      "--headless", "--remote-debugging-pipe", `--user-data-dir=${join(this.folder, "profile")}`,
      "--disable-gpu", "--disable-dev-shm-usage", "--no-first-run", "--no-proxy-server",
      "--disable-background-networking", "--disable-component-update", "--disable-extensions",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      // Chromium does not start as root with its sandbox.
      ...(process.getuid() === 0 ? ["--no-sandbox"] : []),
    ], { stdio: ["ignore", "ignore", "ignore", "pipe", "pipe"] });
    await once(this.#chromium, "spawn");
    let unread = "";
    this.#chromium.stdio[4].setEncoding("utf8").on("data", (text) => {
      const messages = (unread + text).split("\0");
      unread = messages.pop();
      for (const message of messages.map(JSON.parse)) this.#events.emit(String(message.id ?? message.method), message);
    });

    const { targetId } = await this.send("Target.createTarget", { url: "about:blank" });
    await this.send("Browser.setDownloadBehavior", { behavior: "allow", downloadPath: this.folder });
    await this.send("Browser.grantPermissions", { permissions: ["clipboardReadWrite", "clipboardSanitizedWrite"] });
    this.#session = (await this.send("Target.attachToTarget", { targetId, flatten: true })).sessionId;
    await this.send("Page.enable");
    // "Leave this page?"
    this.#events.on("Page.javascriptDialogOpening", () => this.send("Page.handleJavaScriptDialog", { accept: true }));
    await this.send("Emulation.setFocusEmulationEnabled", { enabled: true });
  }

  /** Fills `errors` and `requests`, which slows the page. */
  async record() {
    this.#events.on("Runtime.exceptionThrown", ({ params }) => this.errors.push(JSON.stringify(params)));
    this.#events.on("Network.requestWillBeSent", ({ params }) => this.requests.push(params.request.url));
    await this.send("Runtime.enable");
    await this.send("Network.enable");
  }

  async stop() {
    const running = [this.#chromium, this.#server].filter((child) => child?.pid && child.exitCode === null && !child.signalCode);
    const ended = running.map((child) => once(child, "exit"));
    for (const child of running) child.kill();
    await Promise.all(ended);
    // Chromium's helpers may still be writing. Unlike rmSync, rm lists the folder again on a retry.
    await rm(this.folder, { recursive: true, force: true, maxRetries: 10 });
  }

  async send(method, params = {}) {
    const id = ++this.#calls;
    this.#chromium.stdio[3].write(`${JSON.stringify({ id, method, params, sessionId: this.#session })}\0`);
    const [{ result, error }] = await once(this.#events, String(id), { signal: AbortSignal.timeout(PATIENCE) });
    if (error) throw new Error(`${method}: ${error.message}`);
    return result;
  }

  /** Runs a function in the page. */
  async evaluate(action, ...values) {
    const expression = `(${action})(...${JSON.stringify(values)})`;
    const { result, exceptionDetails } =
      await this.send("Runtime.evaluate", { expression, awaitPromise: true, returnByValue: true, userGesture: true });
    if (exceptionDetails) throw new Error(result.description);
    return result.value;
  }

  /** Waits for the page to finish its picture. */
  async settle() {
    await this.evaluate(() => new Promise(requestAnimationFrame));
    await until(() => this.evaluate(() => document.getElementById("stage").dataset.state === "ready"));
  }

  /** Loads the page afresh, with the scene in `hash`. */
  async visit(hash = "") {
    for (const url of ["about:blank", this.url + hash]) {
      const loaded = once(this.#events, "Page.loadEventFired", { signal: AbortSignal.timeout(PATIENCE) });
      await this.send("Page.navigate", { url });
      await loaded;
    }
    await this.settle();
  }

  resize(width, height, deviceScaleFactor = 1) {
    return this.send("Emulation.setDeviceMetricsOverride", { width, height, deviceScaleFactor, mobile: false });
  }

  async press(key) {
    for (const type of ["keyDown", "keyUp"]) await this.send("Input.dispatchKeyEvent", { type, key });
  }

  mouse(type, x, y, more = {}) {
    return this.send("Input.dispatchMouseEvent", { type, x, y, ...more });
  }

  wheel(x, y, deltaY) {
    return this.mouse("mouseWheel", x, y, { deltaX: 0, deltaY });
  }

  /** The press and the moves are sent together, so that a slow machine does not make a hold of it. */
  async drag([x, y], ...path) {
    await Promise.all([
      this.mouse("mousePressed", x, y, { button: "left", clickCount: 1 }),
      ...path.map(([toX, toY]) => this.mouse("mouseMoved", toX, toY, { button: "left" })),
      this.mouse("mouseReleased", ...path.at(-1), { button: "left", clickCount: 1 }),
    ]);
  }

  /** One finger; with no path, a tap. */
  async touch(start, ...path) {
    const send = (type, ...points) => this.send("Input.dispatchTouchEvent", { type, touchPoints: points.map(([x, y]) => ({ x, y })) });
    await Promise.all([send("touchStart", start), ...path.map((point) => send("touchMove", point)), send("touchEnd")]);
  }
}
