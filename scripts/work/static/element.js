// Builds an element. A child that is a string is always text.
"use strict";

window.burrElement = (tag, properties, ...children) => {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
};
