import { render } from "preact";
import { followLinks } from "./app/location.ts";
import { isPage } from "./app/router.tsx";
import { Shell } from "./app/shell.tsx";
import { startTheme } from "./app/theme.ts";

startTheme();
followLinks(isPage);
render(<Shell />, document.getElementById("dashboard") ?? document.body);
