import "./controls.js";
import "./files.js";
import "./flight.js";
import "./plots/views.js";
import "./scene.js";
import "./studies.js";
import "./tooltips.js";
import "./view_tools.js";
import { lastVisit, restoreScene } from "./address.js";
import { connect } from "./connection.js";
import { restoreLesson } from "./lessons.js";
import { restorePins } from "./pins.js";
import { showMode } from "./screens.js";
import { change } from "./state.js";

// These queue their actions, which all leave in the first message.
const visit = lastVisit();
change({ theme: document.documentElement.dataset.theme });
restorePins();
restoreLesson(visit);
restoreScene(visit);
showMode(visit?.mode ?? "explore");
connect();
