import { StrictMode, useEffect, useState } from 'react';
import { createRoot } from 'react-dom/client';
import { addCloud } from '../hosts/sample.js';
import { useEngine } from './use-engine.js';

function Points({ url }) {
  const { ref, engine, error } = useEngine();
  const [loadError, setLoadError] = useState(null);

  useEffect(() => {
    // State outlives effects when React hides a component, so this may be an earlier engine.
    if (!engine || engine.disposed) return;
    const cloud = addCloud(engine, url);
    cloud.on('error', setLoadError);
    return () => {
      cloud.dispose();
      setLoadError(null);
    };
  }, [engine, url]);

  return (
    <>
      <div ref={ref} style={{ height: '100vh' }} />
      <p role="alert" style={{ position: 'fixed', top: 0, background: 'white' }}>
        {(error ?? loadError)?.message}
      </p>
    </>
  );
}

function App() {
  const [isShown, setShown] = useState(true);
  return (
    <>
      {isShown && <Points url={new URLSearchParams(location.search).get('url')} />}
      <button style={{ position: 'fixed', left: 4, bottom: 4 }} onClick={() => setShown(!isShown)}>
        {isShown ? 'Unmount' : 'Mount'}
      </button>
    </>
  );
}

createRoot(document.querySelector('#root')).render(
  <StrictMode>
    <App />
  </StrictMode>,
);
