// CodeMirror, in the colours of the stored code.
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { pythonLanguage } from "@codemirror/lang-python";
import { bracketMatching, HighlightStyle, indentUnit, syntaxHighlighting } from "@codemirror/language";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";

// Pygments' classes, which the theme colours for both light and dark.
const COLOURS = HighlightStyle.define([
  { tag: [tags.keyword, tags.bool, tags.null], class: "k" },
  { tag: tags.string, class: "s2" },
  { tag: tags.comment, class: "c1" },
  { tag: tags.number, class: "mi" },
  { tag: [tags.operator, tags.derefOperator], class: "o" },
  { tag: tags.function(tags.definition(tags.variableName)), class: "nf" },
]);

/**
 * Tab is left alone, so that the keyboard can leave the editor.
 * @param {string} text @param {(text: string) => void} changed @param {() => void} run
 */
export function createEditor(text, changed, run) {
  const runs = ["Shift-Enter", "Mod-Enter"].map((key) => ({ key, run: () => (run(), true) }));
  const view = new EditorView({
    doc: text,
    extensions: [
      keymap.of([...runs, ...defaultKeymap, ...historyKeymap]),
      [pythonLanguage, syntaxHighlighting(COLOURS), indentUnit.of("    "), bracketMatching()],
      [history(), lineNumbers(), EditorView.lineWrapping],
      EditorView.contentAttributes.of({ "aria-label": "Python code. Shift and Enter runs it." }),
      EditorView.updateListener.of((update) => {
        if (update.docChanged) changed(update.state.doc.toString());
      }),
    ],
  });
  // The theme would take a slash for a search, and an arrow for the next page.
  view.dom.addEventListener("keydown", (event) => event.stopPropagation());
  return view;
}
