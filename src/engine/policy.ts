// From the machine and the settings to the budgets in force.

import type { Adapter } from '../backends/backend.js';
import type { FullSettings } from './settings.js';

export const TIERS = ['low', 'medium', 'high'] as const;
export const MODES = ['eco', 'balanced', 'max-throughput', 'custom'] as const;

/** The class of a machine. */
export type Tier = (typeof TIERS)[number];
/** What to favour. `'custom'` takes the constraints as its values. */
export type Mode = (typeof MODES)[number];

/** The budgets in force. */
export interface Policy {
  tier: Tier;
  mode: Mode;
  /** The most points in a frame. An adaptive budget stays at or under it. */
  pointBudget: number;
  memoryBytes: number;
  minFrameIntervalMs: number;
}

const GIB = 2 ** 30;

const BY_TIER = {
  low: { pointBudget: 2e6, memoryBytes: 2 * GIB },
  medium: { pointBudget: 10e6, memoryBytes: 3 * GIB },
  high: { pointBudget: 40e6, memoryBytes: 4 * GIB },
};

const BY_MODE = {
  eco: { points: 0.25, memory: 0.5, minFrameIntervalMs: 33 },
  balanced: { points: 1, memory: 1, minFrameIntervalMs: 0 },
  'max-throughput': { points: 4, memory: 1.5, minFrameIntervalMs: 0 },
  custom: { points: 1, memory: 1, minFrameIntervalMs: 0 },
};

function detectTier({ software }: Adapter): Tier {
  if (software) return 'low';
  return (globalThis.navigator?.hardwareConcurrency ?? 0) >= 12 ? 'high' : 'medium';
}

export function policyOf({ tier: wanted, mode, constraints }: FullSettings, adapter: Adapter): Policy {
  const tier = wanted === 'auto' ? detectTier(adapter) : wanted;
  const { points, memory, minFrameIntervalMs } = BY_MODE[mode];
  const limited = (usual: number, ceiling?: number) =>
    mode === 'custom' ? (ceiling ?? usual) : Math.min(usual, ceiling ?? usual);
  return Object.freeze({
    tier,
    mode,
    pointBudget: limited(BY_TIER[tier].pointBudget * points, constraints.pointBudget),
    memoryBytes: limited(BY_TIER[tier].memoryBytes * memory, constraints.memoryBytes),
    minFrameIntervalMs: Math.max(minFrameIntervalMs, constraints.minFrameIntervalMs ?? 0),
  });
}
