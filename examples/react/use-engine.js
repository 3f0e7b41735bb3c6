import { createEngine } from 'pointloom';
import { orbit } from 'pointloom/controls';
import { useEffect, useRef, useState } from 'react';

/** Runs an engine in the element that is given `ref`. `engine` is null until it is ready. */
export function useEngine() {
  const ref = useRef(null);
  const [state, setState] = useState({ engine: null, error: null });

  useEffect(() => {
    // StrictMode runs this twice, and the two engines overlap. So each has a canvas of its own.
    const canvas = document.createElement('canvas');
    canvas.style.cssText = 'display: block; width: 100%; height: 100%';
    ref.current.append(canvas);

    let isMounted = true;
    let running;
    createEngine({ canvas }).then(
      (engine) => {
        if (!isMounted) return engine.dispose();
        running = engine;
        orbit(engine);
        engine.start();
        setState({ engine, error: null });
      },
      (error) => isMounted && setState({ engine: null, error }),
    );
    return () => {
      isMounted = false;
      running?.dispose();
      canvas.remove();
    };
  }, []);

  return { ref, ...state };
}
