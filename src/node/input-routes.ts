// Routes for the files of some inputs, and for no others. A page never learns where they lie.

import { basename, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { accessFor } from '../io/bytes/access.js';
import { linkTo } from '../io/bytes/index.js';
import { isManifest, isVpc } from '../io/catalogue/names.js';
import { folderContents } from '../io/catalogue/sources.js';
import { hasKnownExtension } from '../io/registry.js';
import type { Routes } from './static-server.js';

type Fields = Record<string, unknown>;

const DESCRIPTION = /\.(vpc|json|js)$/i;
const TILE_CONTENT = /\.(pnts|glb|cmpt|b3dm)$/i;
const LINK_KEYS = ['href', 'uri', 'url'];

const isLocal = (url: URL) => url.protocol === 'file:';
const folderOf = (url: URL) => new URL('.', url);

/** Whether `url` is under `folder`, and not hidden there. */
function isInside(url: URL, folder: URL): boolean {
  const rest = url.href.slice(folder.href.length);
  return url.href.startsWith(folder.href) && rest !== '' && !/(^|\/)(\.|%2e)/i.test(rest);
}

/** A JSON file, and the objects in it that link to another. Null if it cannot be read: the page will say why. */
async function readDescription(url: URL): Promise<{ json: Fields; links: [Fields, string][] } | null> {
  const links: [Fields, string][] = [];
  try {
    const text = new TextDecoder().decode(await linkTo(url, accessFor()).bytes());
    const json: unknown = JSON.parse(text, function (this: Fields, key, value: unknown) {
      if (LINK_KEYS.includes(key) && typeof value === 'string') links.push([this, key]);
      return value;
    });
    return { json: Object(json) as Fields, links };
  } catch {
    return null;
  }
}

/** What an EPT or Potree manifest needs from its folder. */
function companionsOf(json: Fields): string[] | null {
  if (typeof json.octreeDir === 'string') return [`${json.octreeDir.replace(/\/$/, '')}/`];
  if (json.dataType && json.schema) return ['ept-data/', 'ept-hierarchy/'];
  return json.hierarchy && json.attributes ? ['hierarchy.bin', 'octree.bin'] : null;
}

export class InputRoutes {
  readonly routes: Routes = {};
  /** What the user calls the file at each URL path. */
  readonly names = new Map<string, string>();
  readonly #relays: boolean;
  readonly #paths = new Map<string, string>();

  /** With `relays`, remote files come through the server too, so that their hosts need not allow CORS. */
  constructor({ relays }: { relays: boolean }) {
    this.#relays = relays;
  }

  /** Returns the URL paths to open: one for a file, and one for each point cloud in a folder. */
  async add(input: string): Promise<{ paths: string[]; isFolder: boolean; warnings: string[] }> {
    const contents = await folderContents(input, accessFor());
    const paths: string[] = [];
    for (const name of contents?.members.map(({ link }) => link.name) ?? [input]) {
      const url = /^(https?|data|file):/i.test(name) ? new URL(name) : pathToFileURL(resolve(name));
      const path = await this.#serve(url, true);
      this.names.set(path, name);
      paths.push(path);
    }
    return { paths, isFolder: contents !== null, warnings: contents?.warnings ?? [] };
  }

  async #serve(url: URL, isInput = false): Promise<string> {
    const known = this.#paths.get(url.href);
    if (known) return known;
    // The number keeps apart files of one name.
    const prefix = `/inputs/${this.#paths.size}/`;
    const name = isLocal(url) ? basename(fileURLToPath(url)) : basename(url.pathname).slice(-100);
    const path = prefix + encodeURIComponent(name);
    this.#paths.set(url.href, path);
    this.names.set(path, isLocal(url) ? fileURLToPath(url) : url.origin + url.pathname);

    const whole = isLocal(url) ? { file: fileURLToPath(url) } : { url: url.href };
    if (!DESCRIPTION.test(name) || url.protocol === 'data:') {
      this.routes[prefix + name] = whole;
    } else if (!isLocal(url) && !isVpc(name)) {
      this.routes[prefix + name] = whole;
      this.routes[prefix] = { under: url.href };
    } else {
      const body = await this.#serveParts(url, prefix);
      if (body) this.routes[prefix + name] = { body, type: 'application/json' };
      else if (isInput) this.routes[prefix + name] = whole;
    }
    return path;
  }

  /** Serves what a description names, and returns it with links to those routes. Null if it is of no data set. */
  async #serveParts(url: URL, prefix: string): Promise<string | null> {
    const description = await readDescription(url);
    if (!description) return null;
    const { json, links } = description;
    const companions = companionsOf(json);
    if (!companions && !json.features && !json.root) return null;
    for (const name of companions ?? []) this.#serveBeside(url, prefix, name);
    for (const [holder, key] of companions ? [] : links) {
      const written = String(holder[key]);
      if (!URL.canParse(written, url)) continue;
      // A template of implicit tiling stands for all that is in its folder.
      if (json.root && written.includes('{'))
        this.#serveBeside(url, prefix, written.replace(/[^/]*\{.*/, ''));
      else holder[key] = (await this.#servePart(new URL(written, url), url, Boolean(json.root))) ?? written;
    }
    return JSON.stringify(json);
  }

  /** A description may come from anyone, so naming a file does not make it a part: it must look like one. */
  async #servePart(part: URL, from: URL, isTileset: boolean): Promise<string | null> {
    const { pathname } = part;
    const isReachable = isLocal(part) ? isLocal(from) : this.#relays && /^https?:$/.test(part.protocol);
    const fits = isTileset
      ? TILE_CONTENT.test(pathname) || /\.json$/i.test(pathname) || isInside(part, folderOf(from))
      : isManifest(pathname) || hasKnownExtension(pathname);
    if (!isReachable || !fits) return null;
    if (part.origin === from.origin && part.search === '') part.search = from.search;
    return this.#serve(part);
  }

  #serveBeside(url: URL, prefix: string, name: string): void {
    const part = new URL(name, url);
    const folder = folderOf(url);
    if (!isLocal(part) || !isInside(part, folder)) return;
    const path = prefix + decodeURIComponent(part.pathname.slice(folder.pathname.length));
    this.routes[path] = path.endsWith('/') ? { folder: fileURLToPath(part) } : { file: fileURLToPath(part) };
  }
}
