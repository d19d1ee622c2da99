// Reads what `export/packing.py` has stored.

const ARRAYS = {f4: Float32Array, u4: Uint32Array, f8: Float64Array}

async function inflate(base64) {
  const text = atob(base64)
  const bytes = new Uint8Array(text.length)
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i)
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")))
}

export const inflateText = async (base64) => (await inflate(base64)).text()

export async function openRecording(text) {
  const [table, arrays] = await Promise.all(text.split(".").map(inflate))
  const [root, nodes] = await table.json()
  return new Recording(root, nodes, new Uint8Array(await arrays.arrayBuffer()))
}

// Equal values have equal references, so two can be compared without being unpacked.
export const same = (one, other) => (Array.isArray(one) && Array.isArray(other) ? one[0] === other[0] : one === other)

class Recording {
  constructor(root, nodes, bytes) {
    Object.assign(this, root, {nodes, bytes, basis: {}})
  }

  // A dict's items, still packed.
  items([index]) {
    return this.nodes[index][1]
  }

  unpack(packed) {
    if (!Array.isArray(packed)) return packed
    const [kind, content] = this.nodes[packed[0]]
    switch (kind) {
      case "dict": return Object.fromEntries(Object.entries(content).map(([key, item]) => [key, this.unpack(item)]))
      case "list": return content.map((item) => this.unpack(item))
      case "json": return JSON.stringify(this.unpack(content))
      case "base64": return toBase64(new Uint8Array(this.unpack(content).buffer))
      case "sum": return this.sum(...content)
      default: return this.array(kind, ...content)
    }
  }

  array(kind, start, length) {
    const numbers = new ARRAYS[kind](length)
    const bytes = new Uint8Array(numbers.buffer)
    const width = numbers.BYTES_PER_ELEMENT
    for (let plane = 0; plane < width; plane++) {
      for (let i = 0; i < length; i++) bytes[i * width + plane] = this.bytes[start + plane * length + i]
    }
    if (kind === "u4") for (let i = 1; i < length; i++) numbers[i] += numbers[i - 1]
    return numbers
  }

  sum(weights, basis) {
    if (!same(basis, this.basis.packed)) this.basis = {packed: basis, rows: this.unpack(basis)}
    const {rows} = this.basis
    const total = new Float64Array(rows.length / weights.length)
    weights.forEach((weight, row) => {
      for (let i = 0; i < total.length; i++) total[i] += weight * rows[row * total.length + i]
    })
    return Float32Array.from(total)
  }
}

function toBase64(bytes) {
  let text = ""
  for (let i = 0; i < bytes.length; i += 8192) text += String.fromCharCode(...bytes.subarray(i, i + 8192))
  return btoa(text)
}
