// Reads and formats JSON without changing what it says.

// parseJSON keeps the digits of each number, such as 1.10 or a very long one, so that JSON.stringify shows what was sent.
export function parseJSON(text) {
  return JSON.parse(text, (_, value, context) => {
    const wouldChange = typeof value === "number" && context?.source && context.source !== String(value);
    return wouldChange ? JSON.rawJSON(context.source) : value;
  });
}

// pretty indents JSON. It returns any other text as it is.
export function pretty(text) {
  try {
    return JSON.stringify(parseJSON(text), null, 2);
  } catch {
    return text;
  }
}
