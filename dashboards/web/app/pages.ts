/** Every page of the dashboard. One with a `tab` gets a link in the navigation. */
import { AddRegionPage } from "../pages/add/page.tsx";
import { AlertPage } from "../pages/alert/page.tsx";
import { AllAlertsPage, RegionAlertsPage } from "../pages/alerts/page.tsx";
import { LandCoverPage } from "../pages/land-cover/page.tsx";
import { OverviewPage } from "../pages/overview/page.tsx";
import { PipelinePage } from "../pages/pipeline/page.tsx";
import { RegionMapPage } from "../pages/region/page.tsx";
import { SeasonsPage } from "../pages/seasons/page.tsx";
import { SettingsPage } from "../pages/settings/page.tsx";
import { SubscriptionsPage } from "../pages/subscriptions/page.tsx";
import type { Page, RegionPageProps } from "./page.ts";

export const SITE_PAGES: Page<object>[] = [
  { path: "/", title: "Regions", tab: true, View: OverviewPage },
  { path: "/alerts", title: "Alerts", tab: true, View: AllAlertsPage },
  { path: "/subscriptions", title: "Subscriptions", tab: true, View: SubscriptionsPage },
  { path: "/pipeline", title: "Pipeline", tab: true, View: PipelinePage },
  { path: "/add", title: "Add a region", View: AddRegionPage },
];

/** Under `/regions/NAME`. */
export const REGION_PAGES: Page<RegionPageProps>[] = [
  { path: "", title: "Map", tab: true, View: RegionMapPage },
  { path: "/alerts", title: "Alerts", tab: true, View: RegionAlertsPage },
  { path: "/alerts/:id", title: "Alert", View: AlertPage },
  { path: "/land-cover", title: "Land cover", tab: true, View: LandCoverPage },
  { path: "/seasons", title: "Seasons", tab: true, View: SeasonsPage },
  { path: "/settings", title: "Settings", tab: true, View: SettingsPage },
];
