<tool id="stemloom_epm_cluster" name="Stemloom cluster matches" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="MIT">
    <description>finds groups of exact matches that lie close together</description>
    <macros>
        <import>macros.xml</import>
    </macros>
    <expand macro="preamble" operation="2518"/>
    <command><![CDATA[
        #set $datasets = [$records]
        @LINKS@
        stemloom epm
        @RECORDS@
        --select clusters
        --max-distance $max_distance
        --distance $distance
        @ADVANCED@
        --format json -o '$result' --also tsv '$table'
        @COMMON@
    ]]></command>
    <inputs>
        <param name="records" type="data" format="@RNA_FORMATS@" multiple="true" label="Matches" help="The output of Stemloom find matches; or RNAs, whose matches are then found first."/>
        <param argument="--max-distance" type="integer" value="10" min="1" label="Most steps between neighbouring matches"/>
        <param argument="--distance" type="select" label="Count steps">
            <option value="sequence" selected="true">Along the backbone</option>
            <option value="equal">Along the backbone, and about as many in both RNAs</option>
            <option value="path">Along the backbone and across base pairs</option>
        </param>
        <expand macro="extras"/>
        <section name="advanced" title="Advanced">
            <param argument="--max-clusters" type="integer" value="10" min="1" label="Report this many clusters"/>
            <param argument="--strategy" type="select" label="Extend each cluster">
                <option value="max-2" selected="true">In every way</option>
                <option value="max-1">Once (faster)</option>
            </param>
        </section>
    </inputs>
    <outputs>
        <expand macro="table" what="matches"/>
        <expand macro="result"/>
        <expand macro="extra_outputs"/>
    </outputs>
    <tests>
        <test expect_num_outputs="3">
            <param name="records" value="trna.dbn"/>
            <expand macro="has" name="result" ftype="json" text="&quot;selected&quot;: &quot;cluster&quot;"/>
            <expand macro="has" name="table" ftype="tabular" text="alanine\tleucine"/>
            <expand macro="is_png"/>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Finds local groups of exact matches: candidates for a motif that two otherwise different RNAs share.

**Example**

With at most 10 steps, two matches join a cluster if no more than 10 steps part them in each RNA. So
the stem and the loop of a shared hairpin join even if a bulge differs between them.
    ]]></help>
    <expand macro="citations">
        <expand macro="heyne"/>
    </expand>
</tool>
