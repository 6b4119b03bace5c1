// Builders of the page's HTML and SVG elements. A string always becomes text, never markup, so a study can't inject any.

export const $ = (selector) => document.querySelector(selector);

function filled(element, properties, children) {
  for (const [key, value] of Object.entries(properties)) {
    if (key.startsWith("on")) element[key] = value;
    else if (value !== false && value != null) element.setAttribute(key, value === true ? "" : value);
  }
  element.append(...children.flat().filter((child) => child || child === 0));
  return element;
}

export const make = (tag, properties = {}, ...children) => filled(document.createElement(tag), properties, children);

export const shape = (tag, properties = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), properties, children);

export const row = (cells, tag = "td") => make("tr", {}, cells.map((cell) => make(tag, {}, cell)));

// Show a message, with any buttons, at the top of the page. With no text, hide it.
export function showMessage(text = "", ...more) {
  $("#message").hidden = !text;
  $("#message").replaceChildren(text, " ", ...more);
}
