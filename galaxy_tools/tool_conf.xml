<toolbox tool_path="${tool_conf_dir}">
    <section id="stemloom" name="RNA comparison (Stemloom)">
        <tool file="fold.xml"/>
        <tool file="align.xml"/>
        <tool file="scan.xml"/>
        <tool file="search.xml"/>
        <tool file="cluster.xml"/>
        <tool file="distance.xml"/>
        <tool file="msa.xml"/>
        <tool file="fold_consensus.xml"/>
        <tool file="regions.xml"/>
        <tool file="epm_find.xml"/>
        <tool file="epm_chain.xml"/>
        <tool file="epm_cluster.xml"/>
        <tool file="draw.xml"/>
        <tool file="convert.xml"/>
        <tool file="evaluate.xml"/>
    </section>
</toolbox>
