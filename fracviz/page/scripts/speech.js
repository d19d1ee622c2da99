// Reads a typeset formula: its spoken form, and the symbols in it. MathJax keeps the formula's
// structure in its picture, with each part's MathML name in `data-mml-node`.

const GREEK = `alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho
  sigma sigma tau upsilon phi chi psi omega`.split(/\s+/)
const SCRIPT_CAPITALS = [..."𝒜ℬ𝒞𝒟ℰℱ𝒢ℋℐ𝒥𝒦ℒℳ𝒩𝒪𝒫𝒬ℛ𝒮𝒯𝒰𝒱𝒲𝒳𝒴𝒵"]
const SIGNS = {
  "=": "equals", "+": "plus", "−": "minus", "±": "plus or minus", "/": "over", "×": "times", "⋅": "dot",
  "<": "is less than", ">": "is greater than", "≤": "is at most", "≥": "is at least", "≠": "is not",
  "≈": "is about", "∝": "is proportional to", "∼": "goes like", "≡": "is everywhere", "→": "tends to",
  "∈": "in", "∞": "infinity", "∇": "nabla", "∂": "partial", "∑": "the sum", "∫": "the integral",
  "(": "open bracket", ")": "close bracket", "[": "open bracket", "]": "close bracket",
  "{": "the set", "}": ",", "⟨": "the inner product of", "⟩": ",", "′": "prime", "ℓ": "ell",
  "∧": "and", "∨": "or", "¬": "not", "…": "and so on", sin: "sine", cos: "cosine", tan: "tangent",
}
const PAIRED = {"|": "the absolute value of", "∥": "the norm of", "‖": "the norm of"}
const ACCENTS = {
  "~": ["\u0303", "tilde"], "˜": ["\u0303", "tilde"], "^": ["\u0302", "hat"], "ˆ": ["\u0302", "hat"],
  "¯": ["\u0304", "bar"], "―": ["\u0304", "bar"], "˙": ["\u0307", "dot"],
}
const POWERS = {2: "squared", 3: "cubed", prime: "prime"}

const parts = (node) => [...node.children].flatMap((child) => (child.dataset.mmlNode ? [child] : parts(child)))

// Italics become plain letters. Bold and script letters are other symbols, so they stay.
function character(glyph) {
  if (!glyph.dataset.c) return glyph.textContent
  const drawn = String.fromCodePoint(parseInt(glyph.dataset.c, 16))
  const font = /-TEX-(\w+)-/.exec(glyph.getAttribute("xlink:href"))?.[1]
  if (font === "C") return SCRIPT_CAPITALS[drawn.codePointAt(0) - 65] ?? drawn
  if (/[\u2061-\u2064\u239b-\u23b3]/.test(drawn)) return "" // unseen operators, and pieces of tall brackets
  return font === "I" && drawn !== "ℓ" ? drawn.normalize("NFKC") : drawn
}

const characters = (node) => [...node.querySelectorAll("[data-c], text")].map(character).join("")

// A symbol as the glossary spells it.
function spelling(node) {
  const [base, accent] = parts(node)
  if (!base) return characters(node)
  if (node.dataset.mmlNode === "mover") return spelling(base) + (ACCENTS[characters(accent)]?.[0] ?? "")
  return parts(node).map(spelling).join("")
}

// For each symbol, the spellings to look up in turn: ["λ_m", "λ"].
export function symbolsIn(node) {
  const [base, ...scripts] = parts(node)
  const single = (part) => /^[\p{L}∇∂]\p{M}?$/u.test(spelling(part))
  const kind = node.dataset.mmlNode
  if ((kind === "mi" || kind === "mover") && single(node)) return [[spelling(node)]]
  if ((kind === "msub" || kind === "msubsup") && single(base)) {
    const index = scripts.pop()
    return [[`${spelling(base)}_${spelling(index)}`, spelling(base)], ...scripts.flatMap(symbolsIn)]
  }
  return parts(node).flatMap(symbolsIn)
}

function word(text) {
  if (Object.hasOwn(SIGNS, text)) return SIGNS[text]
  if (!/^\p{L}$/u.test(text)) return text
  const letter = text.normalize("NFKC")
  const small = letter.toLowerCase()
  const style = SCRIPT_CAPITALS.includes(text) ? "script " : letter === text ? "" : "bold "
  const name = GREEK[small.codePointAt(0) - "α".codePointAt(0)] ?? letter
  return style + (letter === small || style ? name : `capital ${name}`)
}

export function spoken(picture) {
  const open = new Set()
  const say = (node) => {
    if (!parts(node).length) {
      const text = characters(node).trim()
      if (!Object.hasOwn(PAIRED, text)) return word(text)
      return open.delete(text) ? "," : open.add(text) && PAIRED[text]
    }
    const said = parts(node).map(say)
    const [first, second, third] = said
    const power = (exponent) => POWERS[exponent] ?? `to the power ${exponent} ,`
    switch (node.dataset.mmlNode) {
      case "msup": return `${first} ${power(second)}`
      case "msub": case "munder": return `${first} sub ${second}`
      case "msubsup": return `${first} sub ${third} ${power(second)}`
      case "mover": return `${first} ${ACCENTS[characters(parts(node)[1])]?.[1] ?? second}`
      case "mfrac": return `the fraction ${first} over ${second} ,`
      case "msqrt": return `the square root of ${said.slice(0, -1).join(" ")} ,`
      default: return said.join(" ")
    }
  }
  return say(picture).replace(/\s+/g, " ").replace(/( ?,)+/g, ",").replace(/[, ]+$/, "").trim()
}
