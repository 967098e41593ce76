"""The asset that pins a period's inputs."""

import dagster as dg

from slotting_pipeline.orchestration.lineage import PINNING_STEP, made_from, parents
from slotting_pipeline.orchestration.metadata import table_metadata
from slotting_pipeline.orchestration.period_assets import asset_options, kept_result
from slotting_pipeline.orchestration.session import PINNED_BY_A_STEP, Session
from slotting_pipeline.schemas.digests import content_digest


def period_inputs_asset(site: str, partitions: dg.PartitionsDefinition) -> dg.AssetsDefinition:
    deps = [dg.AssetKey([site, name]) for name in parents(PINNING_STEP)]

    @dg.asset(**asset_options(site, PINNING_STEP, partitions), deps=deps)
    def period_inputs(context: dg.AssetExecutionContext) -> dg.MaterializeResult:
        """One version of all inputs and settings, which every step of the period reads. A row has each one's digest."""
        session: Session = context.resources.session
        partition = context.partition_key
        draft = session.draft(partition)
        if session.keeps_plan(partition):
            return kept_result(context, draft.read(PINNING_STEP))
        # First, so that no step's draft outlives the inputs that it was made from.
        draft.write(PINNING_STEP, {}, [PINNING_STEP, PINNED_BY_A_STEP, *made_from(PINNING_STEP)])
        summary = session.pin(partition).summary
        draft.write(PINNING_STEP, {PINNING_STEP: summary}, [])
        return dg.MaterializeResult(
            metadata=table_metadata(summary), data_version=dg.DataVersion(content_digest(summary))
        )

    return period_inputs
