import { existsSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { launch } from 'puppeteer-core';

const VULKAN_DRIVERS = '/usr/share/vulkan/icd.d';

function findFirefox() {
  const candidates = process.env.PATH.split(delimiter).flatMap((folder) =>
    ['firefox', 'firefox-esr'].map((name) => join(folder, name)),
  );
  const path = process.env.POINTLOOM_FIREFOX ?? candidates.find(existsSync);
  if (!path) throw new Error('Found no Firefox. Install it, or set POINTLOOM_FIREFOX to its path.');
  return path;
}

/** Firefox brings no software adapter, so Mesa's lavapipe is named where it is installed. */
function lavapipe() {
  const name = existsSync(VULKAN_DRIVERS) && readdirSync(VULKAN_DRIVERS).find((it) => it.startsWith('lvp_'));
  return name ? { VK_ICD_FILENAMES: join(VULKAN_DRIVERS, name) } : {};
}

export function launchFirefox({ headless }) {
  return launch({
    browser: 'firefox',
    executablePath: findFirefox(),
    headless,
    timeout: 120_000,
    env: { ...lavapipe(), ...process.env },
    extraPrefsFirefox: { 'dom.webgpu.enabled': true, 'gfx.webgpu.ignore-blocklist': true },
  });
}
