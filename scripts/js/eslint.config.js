import js from "@eslint/js";

export default [
  js.configs.recommended,
  {
    languageOptions: { sourceType: "script" },
    rules: {
      eqeqeq: "error",
      "no-shadow": "error",
      "no-undef": "off", // tsc knows the browser's names, and checks this.
      "no-var": "error",
      "prefer-const": "error",
      strict: ["error", "global"],
    },
  },
  { files: ["scripts/live/browser/**"], languageOptions: { sourceType: "module" } },
];
