// For tools/lint, which installs the packages in build-lint/.
import { createRequire } from "node:module";

const require = createRequire(new URL("../build-lint/", import.meta.url));
const globals = require("globals");

export default [
  require("@eslint/js").configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: {
      eqeqeq: "error",
      "no-var": "error",
      "prefer-const": "error",
      // Users' text stays text.
      "no-eval": "error",
      "no-restricted-properties": ["error", { property: "innerHTML" }, { property: "insertAdjacentHTML" }],
    },
  },
  // These run in Node, and hold functions that they run in the page.
  { files: ["**/*.mjs"], languageOptions: { globals: globals.node } },
];
