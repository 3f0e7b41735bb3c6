/** Vitest's global set-up. A test's own timeout cannot end a page that hangs, so this ends the process. */
export default function limitTime(project) {
  const { limitMs } = project.getProvidedContext();
  const timer = setTimeout(() => {
    console.error(`The soak did not end within ${limitMs / 60_000} minutes.`);
    process.exit(1);
  }, limitMs);
  return () => clearTimeout(timer);
}
