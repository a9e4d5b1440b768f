// zlib's format (RFC 1950 and 1951), for drawing links. Safari has it built in only from 16.4 on.

// The order in which a block gives the lengths of the codes that describe its other codes.
const ORDER = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
const LONGEST_STORED_BLOCK = 65_535;

/** The Adler-32 checksum, as four bytes. @param {Iterable<number>} bytes */
function checksum(bytes) {
  let [low, high] = [1, 0];
  for (const byte of bytes) {
    low = (low + byte) % 65_521;
    high = (high + low) % 65_521;
  }
  return [high >> 8, high & 255, low >> 8, low & 255];
}

/** An old browser stores the bytes as they are, in a longer link. @param {Uint8Array<ArrayBuffer>} bytes */
export async function compress(bytes) {
  const { CompressionStream: Packer } = Object(globalThis);
  if (Packer) {
    const stream = new Blob([bytes]).stream().pipeThrough(new Packer("deflate"));
    return new Uint8Array(await new Response(stream).arrayBuffer());
  }
  const blocks = [];
  for (let start = 0; start < bytes.length; start += LONGEST_STORED_BLOCK) {
    const block = bytes.subarray(start, start + LONGEST_STORED_BLOCK);
    const [last, size] = [start + block.length === bytes.length, block.length];
    blocks.push([Number(last), size, size >> 8, ~size, ~size >> 8], [...block]);
  }
  return Uint8Array.from([0x78, 0x01, ...blocks.flat(), ...checksum(bytes)]);
}

/**
 * A Huffman code, from the length of each symbol's word. A word's key has a 1 before its bits.
 * @param {number[]} lengths
 */
function codeOf(lengths) {
  /** @type {Map<number, number>} */
  const symbols = new Map();
  for (let length = 1, word = 0; length <= 15; length++, word *= 2) {
    lengths.forEach((own, symbol) => own === length && symbols.set(2 ** length + word++, symbol));
  }
  return symbols;
}

/**
 * Throws if the data is damaged, or would grow beyond `most` bytes.
 * @param {Uint8Array} data
 * @param {number} most
 */
export function decompress(data, most) {
  /** @type {number[]} */
  const out = [];
  let at = 16;
  /** @param {unknown} holds */
  function check(holds) {
    if (!holds) throw new Error("The compressed data is damaged.");
  }
  /** @param {number} count */
  function bits(count) {
    check(at + count <= 8 * data.length);
    let value = 0;
    for (let i = 0; i < count; i++, at++) value |= ((data[at >> 3] >> (at & 7)) & 1) << i;
    return value;
  }
  /** @param {Map<number, number>} code */
  function symbolIn(code) {
    let key = 1;
    while (!code.has(key)) check((key = 2 * key + bits(1)) < 2 ** 16);
    return Number(code.get(key));
  }
  function readCodes() {
    const [literals, distances, given] = [bits(5) + 257, bits(5) + 1, bits(4) + 4];
    const first = Array(19).fill(0);
    for (const symbol of ORDER.slice(0, given)) first[symbol] = bits(3);
    const code = codeOf(first);
    /** @type {number[]} */
    const lengths = [];
    while (lengths.length < literals + distances) {
      const symbol = symbolIn(code);
      if (symbol < 16) lengths.push(symbol);
      else if (symbol === 16) lengths.push(...Array(3 + bits(2)).fill(lengths.at(-1)));
      else lengths.push(...Array(symbol === 17 ? 3 + bits(3) : 11 + bits(7)).fill(0));
    }
    return [codeOf(lengths.slice(0, literals)), codeOf(lengths.slice(literals))];
  }
  function fixedCodes() {
    const lengths = Array(288).fill(8).fill(9, 144, 256).fill(7, 256, 280);
    return [codeOf(lengths), codeOf(Array(30).fill(5))];
  }
  /**
   * Reads a length or a distance, less its least value. Each `group` of symbols has one more bit.
   * @param {number} symbol
   * @param {number} group
   */
  function amount(symbol, group) {
    const extra = Math.floor(symbol / group) - 1;
    return extra < 1 ? symbol : ((group + (symbol % group)) << extra) + bits(extra);
  }

  check((data[0] & 15) === 8 && (256 * data[0] + data[1]) % 31 === 0);
  for (let last = 0; !last;) {
    last = bits(1);
    const kind = bits(2);
    check(kind < 3);
    if (kind === 0) {
      at = 8 * Math.ceil(at / 8);
      const size = bits(16);
      check(bits(16) + size === 65_535);
      for (let i = 0; i < size; i++) out.push(bits(8));
      continue;
    }
    const [literals, distances] = kind === 1 ? fixedCodes() : readCodes();
    for (let symbol; (symbol = symbolIn(literals)) !== 256; check(out.length <= most)) {
      if (symbol < 256) {
        out.push(symbol);
        continue;
      }
      const length = symbol === 285 ? 258 : 3 + amount(symbol - 257, 4);
      const back = 1 + amount(symbolIn(distances), 2);
      check(back <= out.length);
      for (let i = 0; i < length; i++) out.push(out[out.length - back]);
    }
  }
  at = 8 * Math.ceil(at / 8);
  check(out.length <= most && checksum(out).every((byte) => byte === bits(8)));
  return Uint8Array.from(out);
}
