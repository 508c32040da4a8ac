// Takes the lecturer's key out of the address bar, and leaves it where lead.js finds it.
{
  const key = new URLSearchParams(location.search).get("lead");
  if (key) {
    const query = location.search.replace(/([?&]lead)=[^&]*/g, "$1");
    history.replaceState(history.state, "", location.pathname + query + location.hash);
    document.documentElement.dataset.leadKey = key;
  }
}
