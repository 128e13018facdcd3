// Fetches the packs that scripts/live/runtime.py wrote, and keeps them for the next page.

/** @typedef {Map<string, Uint8Array<ArrayBuffer>>} Files */

/**
 * @param {string} folder
 * @param {Pack[]} packs
 * @param {Pack[]} wanted Those to fetch. The others stay in the cache.
 * @param {(bytes: number) => void} received Told of each chunk that crosses the network.
 * @returns {Promise<Files>[]}
 */
export function fetchPacks(folder, packs, wanted, received) {
  /** @param {Pack} pack */
  const addressOf = ({ file }) => new URL(file, folder).href;
  const opened = openCache(folder, packs.map(addressOf));
  return wanted.map(addressOf).map(async (address) => {
    const cache = await opened;
    const kept = await cache?.match(address).then(async (one) => one && unpack(await one.blob()))
      .catch(() => undefined);
    if (kept) return kept;
    // The name holds a hash, so any copy will do. But the browser may have kept a failure.
    const { packed, files } = await download(address, "force-cache", received)
      .catch(() => download(address, "reload", received));
    await cache?.put(address, new Response(packed)).catch(() => {}); // The disk may be full.
    return files;
  });
}

/**
 * A page on plain http has no such cache, and relies on the browser's ordinary one.
 * @param {string} folder @param {string[]} wanted
 */
async function openCache(folder, wanted) {
  try {
    const cache = await caches.open(`burr-xii/python ${folder}`);
    for (const { url } of await cache.keys()) if (!wanted.includes(url)) await cache.delete(url);
    return cache;
  } catch {
    return undefined;
  }
}

/** @param {string} address @param {RequestCache} cache @param {(bytes: number) => void} received */
async function download(address, cache, received) {
  const response = await fetch(address, { cache });
  if (!response.ok || !response.body) throw new Error(`the site answered ${response.status}`);
  const reader = response.body.getReader();
  const chunks = [];
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    chunks.push(next.value);
    received(next.value.length);
  }
  const packed = new Blob(chunks);
  return { packed, files: await unpack(packed) };
}

/**
 * gzip's checksum refuses a pack that is damaged or cut short.
 * @param {Blob} packed
 * @returns {Promise<Files>}
 */
async function unpack(packed) {
  const stream = packed.stream().pipeThrough(new DecompressionStream("gzip"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  let end = bytes.indexOf("\n".charCodeAt(0)) + 1;
  /** @type {[string, number][]} */
  const listing = JSON.parse(new TextDecoder().decode(bytes.subarray(0, end)));
  return new Map(listing.map(([path, size]) => [path, bytes.subarray(end, (end += size))]));
}
